package org.descrambler.data;

import java.nio.file.Path;
import java.util.List;
import org.descrambler.data.internal.LabelledCursor;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.spi.Input;
import org.descrambler.spi.SampleSource;

/** Samples with targets that the caller holds. */
record LabelledSamples(SampleSource samples, StoredTargets.Part targets) implements SampleSource {
  @Override
  public Cursor open(List<Input> inputs) {
    Cursor cursor = samples.open(inputs);

    try {
      return new LabelledCursor(cursor, new StoredTargets(List.of(targets), cursor.total()));
    } catch (RuntimeException e) {
      cursor.close();
      throw e;
    }
  }

  @Override
  public String description() {
    return samples.description();
  }

  @Override
  public List<Path> files() {
    return samples.files();
  }

  @Override
  public boolean repeatable() {
    return samples.repeatable();
  }
}
