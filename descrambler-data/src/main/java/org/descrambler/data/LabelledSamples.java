package org.descrambler.data;

import java.awt.Cursor;
import java.nio.file.Path;
import java.util.List;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.LabelledCursor;
import org.descrambler.data.internal.MemoryArray;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.spi.Input;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;

/**
 * Samples with targets that the caller holds.
 *
 * @param words what the targets' numbers stand for, or none
 */
record LabelledSamples(SampleSource samples, Tensor targets, List<String> words)
    implements SampleSource {
  @Override
  public Cursor open(List<Input> inputs) {
    Cursor cursor = samples.open(inputs);
    StoredTargets.Part part =
        new StoredTargets.Part(
            new MemoryArray("The array of targets", targets),
            Columns.ALL,
            ArrayMetadata.ofWords(words));
    try {
      return new LabelledCursor(cursor, new StoredTargets(List.of(part), cursor.total()));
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
