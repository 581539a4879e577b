package org.descrambler.internal.evaluate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.BiPredicate;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.spi.Answer;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Network;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * The scale on which an output is measured. A saturated softmax or sigmoid has no slope, so a
 * classifier is taken before that step.
 *
 * @param output what the values are on this scale
 * @param logits the dense layer whose Wx + b is read in the output's place, if any. The two may
 *     have one name.
 * @param scores turns one sample's values of what is read into those of this scale
 */
record OutputScale(OutputInfo output, @Nullable String logits, UnaryOperator<double[]> scores) {
  /** What a probability counts as at most, if it rounds to 0 on a changed sample. */
  private static final double ROUNDING = 1e-7;

  /** Smaller ones have few digits in float32. */
  private static final double LEAST_NORMAL = 1e-37;

  /**
   * Takes an output's values for some samples.
   *
   * @param sums gives a dense layer's Wx + b for the same samples
   */
  static OutputScale of(
      Network network, OutputInfo output, DMatrixRMaj values, Function<String, DMatrixRMaj> sums) {
    OutputInfo.Kind kind = output.kind();
    if (kind == OutputInfo.Kind.VALUE) return new OutputScale(output, null, row -> row);
    if (kind == OutputInfo.Kind.LOGIT || kind == OutputInfo.Kind.SCORE)
      return new OutputScale(output, null, OutputScale::centred);
    boolean labels = kind == OutputInfo.Kind.LABEL;
    // Probabilities near 1 have lost their precision, which the layer before them still has.
    int size = labels ? output.labels().size() : values.numCols;
    for (DenseLayer layer : lastLayers(network, size)) {
      DMatrixRMaj logits = sums.apply(layer.name());
      UnaryOperator<double[]> each = row -> row.length < size ? new double[] {0, row[0]} : row;
      if (logits.numRows == values.numRows && gives(output, logits, each, values))
        return new OutputScale(asLogits(output), layer.name(), row -> centred(each.apply(row)));
    }
    if (labels)
      return new OutputScale(
          output, null, row -> Vectors.of(size, c -> c == output.classOf(row) ? 1 : 0));
    if (kind == OutputInfo.Kind.FRACTION)
      return new OutputScale(OutputInfo.ofValues(output.answer(), List.of()), null, row -> row);
    // A forest's votes are often exactly 0, and other probabilities may have rounded to it.
    boolean saturated = Arrays.stream(values.data).anyMatch(p -> p <= 0 || (size == 1 && p >= 1));
    return saturated
        ? new OutputScale(output, null, row -> row)
        : new OutputScale(
            asLogits(output),
            null,
            logarithms(Math.min(ROUNDING, CommonOps_DDRM.elementMin(values))));
  }

  /**
   * The log-odds of a single probability, or the centred logarithms of several. Takes what 0 counts
   * as.
   */
  static UnaryOperator<double[]> logarithms(double forZero) {
    DoubleUnaryOperator log = p -> Math.log(Math.max(LEAST_NORMAL, p > 0 ? p : forZero));
    return row ->
        row.length == 1
            ? Vectors.map(row, p -> log.applyAsDouble(p) - log.applyAsDouble(1 - p))
            : centred(Vectors.map(row, log));
  }

  /** The logits behind a label have slopes. */
  private static OutputInfo asLogits(OutputInfo output) {
    if (!output.hasClasses()) return output;
    Answer own = output.answer();
    Answer.Kind kind = own.kind() == Answer.Kind.LABEL ? Answer.Kind.CONTINUOUS : own.kind();
    return new OutputInfo(
        new Answer(own.name(), own.labels(), own.key(), kind),
        OutputInfo.Kind.LOGIT,
        output.labels(),
        0);
  }

  /** The dense layers that may give the logits of so many classes, from the last on. */
  private static List<DenseLayer> lastLayers(Network network, int classes) {
    List<DenseLayer> layers = new ArrayList<>(network.layers());
    layers.removeIf(
        layer ->
            layer.hidden() || layer.obstacle().isPresent() || layer.signalObstacle().isPresent());
    layers.removeIf(layer -> layer.outputs() != classes && !(layer.outputs() == 1 && classes == 2));
    Collections.reverse(layers);
    return layers;
  }

  /**
   * Whether some logits give the output: its label by their winner, or its probabilities by a
   * sigmoid or a softmax.
   */
  private static boolean gives(
      OutputInfo output, DMatrixRMaj logits, UnaryOperator<double[]> each, DMatrixRMaj values) {
    Predicate<BiPredicate<double[], double[]>> always =
        test ->
            IntStream.range(0, values.numRows)
                .allMatch(
                    i -> test.test(each.apply(Matrices.row(logits, i)), Matrices.row(values, i)));
    if (output.kind() == OutputInfo.Kind.LABEL)
      return always.test((row, label) -> Matrices.largest(row) == output.classOf(label));
    return always.test((row, given) -> areClose(Vectors.map(row, Vectors::sigmoid), given))
        || always.test((row, given) -> areClose(Vectors.softmax(row), given));
  }

  private static boolean areClose(double[] expected, double[] given) {
    return IntStream.range(0, given.length).allMatch(j -> Math.abs(expected[j] - given[j]) < 1e-4);
  }

  /** Only the differences between the scores of several classes count. */
  private static double[] centred(double[] row) {
    double mean = row.length == 1 ? 0 : Vectors.mean(row);
    return Vectors.map(row, value -> value - mean);
  }
}
