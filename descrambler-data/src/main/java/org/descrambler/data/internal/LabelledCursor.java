package org.descrambler.data.internal;

import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Coordinates;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Targets;
import org.jspecify.annotations.Nullable;

/** A pass over samples, with targets from elsewhere. */
public record LabelledCursor(SampleSource.Cursor samples, StoredTargets stored)
    implements SampleSource.Cursor {
  @Override
  public @Nullable Batch next(int rows, int slot) {
    Batch batch = samples.next(rows, slot);
    stored.advance(batch);
    return batch;
  }

  @Override
  public @Nullable Supplier<Batch> reserve(int rows, int slot) {
    return samples.reserve(rows, slot);
  }

  @Override
  public Optional<Targets> targets() {
    return Optional.of(stored);
  }

  @Override
  public OptionalLong total() {
    return samples.total();
  }

  @Override
  public List<String> columns() {
    return samples.columns();
  }

  @Override
  public List<String> columns(int input) {
    return samples.columns(input);
  }

  @Override
  public Optional<Coordinates> coordinates() {
    return samples.coordinates();
  }

  @Override
  public Optional<String> reading() {
    return samples.reading();
  }

  @Override
  public long[] dropped() {
    return samples.dropped();
  }

  @Override
  public List<String> notes() {
    return samples.notes();
  }

  @Override
  public void close() {

    samples.close();
  }
}
