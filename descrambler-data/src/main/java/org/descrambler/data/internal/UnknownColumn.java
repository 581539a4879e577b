package org.descrambler.data.internal;

/** The cause of a refusal to pick a column, for callers that chose the name themselves. */
public final class UnknownColumn extends Exception {
  private static final long serialVersionUID = 1;

  private final boolean hasHeader;
  private final String name;

  UnknownColumn(String message, String name, boolean hasHeader) {
    super(message);
    this.name = name;
    this.hasHeader = hasHeader;
  }

  public String name() {
    return name;
  }

  public boolean hasHeader() {
    return hasHeader;
  }
}
