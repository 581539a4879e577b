package org.descrambler.internal.schema;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.spi.Targets;
import org.ejml.data.DMatrixRMaj;

/**
 * Whether the named columns of the targets are in the order of the model's outputs.
 *
 * @param followed for each output, its own column, unless it clearly follows another
 */
record TargetOrder(List<String> columns, List<Integer> followed) {
  private static final int MOST_COLUMNS = 2048;
  private static final int MOST_LISTED = 8;

  /** On fewer samples, chance alone often gives a high correlation. */
  private static final int FEWEST_SAMPLES = 30;

  private static final double LEAST_CORRELATION = 0.5;

  /** From the first samples; empty unless there is a named column for each value of the output. */
  static Optional<TargetOrder> of(
      SchemaInference inference, ResolvedReference output, Targets targets) {
    List<String> columns = targets.columns();
    int size = columns.size();
    if (!targets.classes().isEmpty() || size != output.axis().size() || size > MOST_COLUMNS)
      return Optional.empty();
    DMatrixRMaj given = inference.values(output);
    DMatrixRMaj wanted = inference.targets(size);
    if (given.numRows != wanted.numRows || given.numRows < FEWEST_SAMPLES)
      return Optional.of(new TargetOrder(columns, IntStream.range(0, size).boxed().toList()));
    DMatrixRMaj correlations = Matrices.timesTranspose(standardised(given), standardised(wanted));
    return Optional.of(
        new TargetOrder(
            columns,
            IntStream.range(0, size)
                .mapToObj(value -> followed(Matrices.row(correlations, value), value))
                .toList()));
  }

  /** Another column counts if it halves what the output's own lacks of a perfect correlation. */
  private static int followed(double[] correlations, int own) {
    int best = Matrices.largest(correlations);
    // The margin keeps rounding from choosing between copies of one column.
    boolean clear = 1 - correlations[best] + 1e-6 < (1 - correlations[own]) / 2;
    return clear && correlations[best] >= LEAST_CORRELATION ? best : own;
  }

  /** One row for each column; zeros for a constant one. */
  private static DMatrixRMaj standardised(DMatrixRMaj samples) {
    DMatrixRMaj columns = Matrices.transpose(samples);
    return new DMatrixRMaj(
        IntStream.range(0, columns.numRows)
            .mapToObj(j -> Matrices.standardised(Matrices.row(columns, j)))
            .map(column -> Arrays.copyOf(column, samples.numRows))
            .toArray(double[][]::new));
  }

  /** What speaks against the order, if anything does. */
  Optional<String> doubt() {
    return IntStream.range(0, columns.size())
        .filter(value -> followed.get(value) != value)
        .mapToObj(
            value ->
                "The targets may be in another order than the model's outputs: the output in the place of \"%s\" follows \"%s\" more closely. If so, name the columns for --target in the model's order%s."
                    .formatted(columns.get(value), columns.get(followed.get(value)), suggestion()))
        .findFirst();
  }

  private String suggestion() {
    if (columns.size() > MOST_LISTED || followed.stream().distinct().count() < columns.size())
      return "";
    return followed.stream()
        .map(columns::get)
        .collect(Collectors.joining(", ", ", which seems to be ", ""));
  }
}
