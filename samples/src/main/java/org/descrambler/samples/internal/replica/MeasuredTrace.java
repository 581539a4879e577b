package org.descrambler.samples.internal.replica;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.data.Samples;
import org.descrambler.samples.internal.deer.DeerTraces;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;

/** A measured trace, resampled to the network's grid and scaled as its training traces are. */
record MeasuredTrace(String name, double duration, float[] values) {
  /**
   * The first two columns are the time in µs and the signal. Points before time zero are left out.
   */
  static MeasuredTrace read(Path file) {
    List<double[]> points = points(file);
    double[] times = points.stream().mapToDouble(point -> point[0]).toArray();
    if (times.length < 16
        || IntStream.range(1, times.length).anyMatch(i -> times[i] <= times[i - 1]))
      throw new InputException(
          file + " is not a trace. Give at least 16 rows of rising time, in µs, and signal.");
    double duration = times[times.length - 1];
    double[] values =
        IntStream.range(0, DeerTraces.POINTS)
            .mapToDouble(
                i -> {
                  double time = duration * i / (DeerTraces.POINTS - 1);
                  int found = Arrays.binarySearch(times, time);
                  int next =
                      Math.min(times.length - 1, Math.max(1, found < 0 ? -found - 1 : found));
                  double share = (time - times[next - 1]) / (times[next] - times[next - 1]);
                  return (1 - share) * points.get(next - 1)[1] + share * points.get(next)[1];
                })
            .toArray();
    if (Arrays.stream(values).allMatch(value -> value == values[0]))
      throw new InputException(
          file
              + " has a constant signal, which holds no distance. Check that its second column is the signal.");
    return new MeasuredTrace(
        file.getFileName().toString().replaceFirst("\\.[^.]*$", ""),
        duration,
        DeerTraces.scaled(values, Arrays.stream(values).min().orElseThrow(), 1));
  }

  private static List<double[]> points(Path file) {
    List<double[]> points = new ArrayList<>();
    try (SampleSource.Cursor cursor =
        Samples.from(file)
            .columns("1-2")
            .transposed(false)
            .open(List.of(Input.of("time and signal", ElementType.FLOAT64, 2)))) {
      for (Batch batch = cursor.next(1, 0); batch != null; batch = cursor.next(1, 0))
        if (batch.inputs().get(0).get(0) >= 0) points.add(batch.inputs().get(0).toDoubles());
    } catch (InputException e) {
      // The reader's remedies are options that this sample does not have.
      String cause = e.withFlags().replaceFirst("(?s)\\. \\p{Lu}.*", ".");
      throw new InputException(
          cause + " A trace is two columns of numbers: time in µs, and signal.", e);
    }
    return points;
  }
}
