package org.descrambler.data.internal;

import org.jspecify.annotations.Nullable;

/** What the user has settled about text files; null leaves a matter to detection. */
public record TextOptions(
    @Nullable Character delimiter,
    @Nullable Character decimal,
    @Nullable Boolean header,
    Columns columns) {
  public static final TextOptions DEFAULT = new TextOptions(null, null, null, Columns.ALL);

  public TextOptions columns(Columns chosen) {
    return new TextOptions(delimiter, decimal, header, chosen);
  }
}
