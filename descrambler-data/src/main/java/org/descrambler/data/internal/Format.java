package org.descrambler.data.internal;

import java.io.IOException;

/** A reader in another module, whose libraries the core does without. Found by ServiceLoader. */
public interface Format {
  /** "Parquet" or "xlsx". */
  String name();

  /** Opens a file of this format. The container closes it. */
  Container open(DataFile file, ReadOptions options) throws IOException;
}
