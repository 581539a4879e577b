package org.descrambler.data.internal;

import java.io.Closeable;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;

/**
 * A file that holds one array, whose name is empty.
 *
 * @param texts the array's entries, if they are text
 * @param storage what the array is read from
 */
public record SingleArrayFile(
    String label, Callable<StoredArray> reader, Optional<List<String>> texts, Closeable storage)
    implements Container {
  @Override
  public List<String> names() {
    return List.of("");
  }

  @Override
  public StoredArray array(String name) {
    return ReadErrors.reading(label, reader);
  }

  @Override
  public Optional<List<String>> texts(String name) {
    return texts;
  }

  @Override
  public void close() {
    Spool.release(storage);
  }
}
