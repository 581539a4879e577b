package org.descrambler.internal.statistics;

import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.spi.Tensor;

/**
 * The rows of a batch, in the order of their samples.
 *
 * @param starts the first row of each sample, and then the number of rows
 */
public record SignalTable(Tensor rows, int[] starts) {
  /** Rows that divide evenly among the samples. */
  public static SignalTable even(Tensor rows, int samples) {
    return new SignalTable(
        rows, IntStream.rangeClosed(0, samples).map(i -> i * (rows.rows() / samples)).toArray());
  }

  /** Each part holds the rows of one sample. */
  public static SignalTable stacked(List<Tensor> parts) {
    int[] starts = new int[parts.size() + 1];
    for (int i = 0; i < parts.size(); i++) starts[i + 1] = starts[i] + parts.get(i).rows();
    Tensor all = Tensor.zeros(parts.get(0).type(), starts[parts.size()], parts.get(0).shape()[1]);
    for (int i = 0; i < parts.size(); i++)
      if (starts[i + 1] > starts[i])
        parts.get(i).copyInto(all.rows(starts[i], parts.get(i).rows()));
    return new SignalTable(all, starts);
  }

  int width() {
    return (int) rows.shape()[1];
  }

  int steps(int sample) {
    return starts[sample + 1] - starts[sample];
  }

  Tensor of(int sample) {
    return rows.rows(starts[sample], steps(sample));
  }

  double[] row(int sample, int step) {
    double[] row = new double[width()];
    rows.copyTo((starts[sample] + step) * row.length, row, row.length);
    return row;
  }

  double[] mean(int sample) {
    double[] mean = new double[width()];
    for (int step = 0; step < steps(sample); step++) {
      double[] row = row(sample, step);
      for (int j = 0; j < mean.length; j++) mean[j] += row[j] / steps(sample);
    }
    return mean;
  }
}
