package org.descrambler.data.internal;

/** What both generations of MATLAB's files are refused for. */
public final class MatlabErrors {
  private MatlabErrors() {}

  /** The refusal of a value of a class such as table. */
  public static String object(String label, String kind) {
    return "%s is a MATLAB %s, which only MATLAB can read. Save a plain matrix, as table2array gives it."
        .formatted(label, kind);
  }

  public static String grid(String label) {
    return label
        + " has cells or structs along several axes, so their order as samples is open. Save them in one row.";
  }
}
