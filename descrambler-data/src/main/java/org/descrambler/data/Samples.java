package org.descrambler.data;

import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.FeedCursor;
import org.descrambler.data.internal.InputFeed;
import org.descrambler.data.internal.MemoryArray;
import org.descrambler.data.internal.StoredTargets;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;

/**
 * Sources of samples. Rows are samples, and each is reshaped to the model's input.
 *
 * <pre>{@code Samples.from(Path.of("traces.csv")).dropColumns("label")}</pre>
 */
public final class Samples {
  private static final String TARGETS = "The array of targets";

  private Samples() {}

  /** Files or folders, read one after another. The format is found from the content. */
  public static SampleFiles from(Path... paths) {
    SampleFiles files = SampleFiles.NONE;
    for (Path path : paths) files = files.and(path);
    return files;
  }

  /** A stream in any of the file formats, such as standard input. It serves one pass. */
  public static SampleFiles from(InputStream stream) {
    return SampleFiles.NONE.and(stream);
  }

  /** One sample per row. */
  public static SampleSource of(double[][] rows) {
    return of(table(rows.length, i -> rows[i]));
  }

  /** One sample per row. */
  public static SampleSource of(float[][] rows) {
    return of(table(rows.length, i -> Tensor.of(rows[i], rows[i].length).toDoubles()));
  }

  /** One tensor per model input, with the samples along the first axis. */
  public static SampleSource of(Tensor... tensors) {
    List<Tensor> given = List.of(tensors);
    return new SampleSource() {
      @Override
      public Cursor open(List<Input> inputs) {
        if (given.size() != inputs.size())
          throw new InputException(
              "The model takes %s inputs, but %s arrays were given. Give one for each.",
              inputs.size(), given.size());
        List<List<InputFeed>> feeds = new ArrayList<>();
        for (int i = 0; i < given.size(); i++) {
          MemoryArray array = new MemoryArray("The array", given.get(i));
          feeds.add(
              List.of(
                  InputFeed.of(
                      array, inputs.get(i), InputFeed.Orientation.ROWS, Columns.ALL, note -> {})));
        }
        return new FeedCursor(inputs, feeds);
      }

      @Override
      public String description() {
        return "arrays in memory";
      }
    };
  }

  /**
   * The same samples with targets: values, or the numbers of classes, with the samples along the
   * first axis.
   */
  public static SampleSource withTargets(SampleSource samples, Tensor targets) {
    return new LabelledSamples(
        samples,
        new StoredTargets.Part(new MemoryArray(TARGETS, targets), Columns.ALL, ArrayMetadata.NONE));
  }

  /** The same samples with a class label for each. */
  public static SampleSource withLabels(SampleSource samples, List<String> labels) {
    return new LabelledSamples(samples, StoredTargets.Part.ofLabels(TARGETS, labels));
  }

  /**
   * Seeded normal noise. Categories are drawn among the model's own, and other integers are zeros
   * and ones.
   */
  public static SampleSource noise(int count, long seed) {
    if (count < 1)
      throw new InputException("The number of noise samples must be positive, not %s.", count);
    return new GaussianNoise(count, seed);
  }

  private static Tensor table(int count, IntFunction<double[]> rows) {
    int width = count == 0 ? 0 : rows.apply(0).length;
    double[] values = new double[Math.multiplyExact(count, width)];
    for (int i = 0; i < count; i++) {
      double[] row = rows.apply(i);
      if (row.length != width)
        throw new InputException(
            "Row %s has %s values, but row 1 has %s. Give all samples one length.",
            i + 1, row.length, width);
      System.arraycopy(row, 0, values, i * width, width);
    }
    return Tensor.of(values, count, width);
  }
}
