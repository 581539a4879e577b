package org.descrambler.data;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.SampleSource;

/** Reads all samples for an input of some shape. */
final class Read {
  private Read() {}

  static double[] all(SampleSource source, long... shape) {
    return all(source, List.of(Input.of("x", ElementType.FLOAT64, shape)), 0);
  }

  static double[] all(SampleSource source, List<Input> inputs, int which) {
    DoubleStream.Builder values = DoubleStream.builder();
    try (SampleSource.Cursor cursor = source.open(inputs)) {
      for (Batch batch = cursor.next(2, 0); batch != null; batch = cursor.next(2, 0))
        Arrays.stream(batch.inputs().get(which).toDoubles()).forEach(values);
    }
    return values.build().toArray();
  }
}
