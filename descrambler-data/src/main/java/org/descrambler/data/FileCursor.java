package org.descrambler.data;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.descrambler.data.internal.FeedCursor;
import org.descrambler.data.internal.Header;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Coordinates;
import org.descrambler.spi.SampleSource;
import org.jspecify.annotations.Nullable;

/** A pass over files, with what is to be said of them. */
record FileCursor(
    FeedCursor samples,
    Header header,
    List<Header> byInput,
    String line,
    List<String> notes,
    long[] dropped,
    OpenFiles files)
    implements SampleSource.Cursor {
  @Override
  public @Nullable Batch next(int rows, int slot) {
    return samples.next(rows, slot);
  }

  @Override
  public @Nullable Supplier<Batch> reserve(int rows, int slot) {
    return samples.reserve(rows, slot);
  }

  @Override
  public OptionalLong total() {
    return samples.total();
  }

  @Override
  public List<String> columns() {
    return List.copyOf(header.names());
  }

  @Override
  public List<String> columns(int input) {
    return byInput.size() == 1 ? List.of() : List.copyOf(byInput.get(input).names());
  }

  @Override
  public Optional<Coordinates> coordinates() {
    return header.coordinates();
  }

  @Override
  public Optional<String> reading() {
    return Optional.of(line);
  }

  @Override
  public void close() {
    files.close();
  }
}
