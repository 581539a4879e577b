package org.descrambler.data.internal;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the user has settled about text files; null leaves a matter to detection. */
public record TextOptions(
    @Nullable Character delimiter,
    @Nullable Character decimal,
    @Nullable Boolean header,
    Columns columns,
    boolean words) {
  public static final TextOptions DEFAULT = new TextOptions(null, null, null, Columns.ALL, false);

  public TextOptions columns(Columns chosen) {
    return new TextOptions(delimiter, decimal, header, chosen, words);
  }

  /** The same for reading targets, where a single column may hold words. */
  public TextOptions forTargets(List<String> chosen) {
    return new TextOptions(delimiter, decimal, header, new Columns(chosen, List.of()), true);
  }
}
