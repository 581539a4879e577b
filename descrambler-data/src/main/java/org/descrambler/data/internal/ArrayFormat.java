package org.descrambler.data.internal;

/**
 * What a file's format implies for an array.
 *
 * @param nan what a NaN stands for, in an error
 */
public record ArrayFormat(Layout layout, ArrayMetadata metadata, String nan) {
  public static final ArrayFormat PLAIN = of(Layout.ROW_MAJOR);
  public static final ArrayFormat MATLAB = of(Layout.MATLAB);

  /** How the values lie. */
  public enum Layout {
    ROW_MAJOR,
    /** Its owner sees the axes in reverse, as with Fortran order. */
    COLUMN_MAJOR,
    /** The same, and samples in columns are as likely as samples in rows. */
    MATLAB,
    /** Rows of cells, whose reader has already picked the columns. */
    TABLE,
    /** Samples that were stacked along the first axis. */
    STACK
  }

  public static ArrayFormat of(Layout layout) {
    return new ArrayFormat(layout, ArrayMetadata.NONE, "NaN");
  }

  public ArrayFormat with(ArrayMetadata other) {
    return new ArrayFormat(layout, other, nan);
  }
}
