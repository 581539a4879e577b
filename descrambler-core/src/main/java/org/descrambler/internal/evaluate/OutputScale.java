package org.descrambler.internal.evaluate;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Network;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * The scale on which an output is differentiated. A saturated softmax or sigmoid has no slope, so a
 * classifier is taken before that step.
 *
 * @param logits the dense layer whose Wx + b the output saturates, if that is read in the output's
 *     place. The two may have one name.
 * @param scores turns one sample's values of what is read into those of this scale
 */
public record OutputScale(Kind kind, @Nullable String logits, UnaryOperator<double[]> scores) {
  private static final double LEAST_PROBABILITY = 1e-37;
  private static final double ROUNDING = 1e-7;

  /** What the values are. */
  public enum Kind {
    /** The output itself. */
    VALUE,
    /** The logarithm of each class's probability, less the mean of those. */
    LOG_PROBABILITY,
    /** The logit of the second of two classes. */
    LOG_ODDS
  }

  /**
   * Takes an output's values for some samples.
   *
   * @param task the model's score, whose kind says whether it is a classifier
   * @param sums gives a dense layer's Wx + b for the same samples
   */
  static OutputScale of(
      Network network,
      Quantity quantity,
      DMatrixRMaj values,
      Optional<Task> task,
      Function<String, DMatrixRMaj> sums) {

    if (quantity.perStep()) return new OutputScale(Kind.VALUE, null, row -> row);
    boolean scored = task.filter(score -> score.accuracy().isPresent()).isPresent();
    boolean bounded = Arrays.stream(values.data).allMatch(AxisInference::isProbability);
    boolean normalised = AxisInference.areClasses(values);
    boolean single = values.numCols == 1;
    if (!scored && !normalised && !(single && bounded && task.isEmpty()))
      return new OutputScale(Kind.VALUE, null, row -> row);
    Kind kind = single ? Kind.LOG_ODDS : Kind.LOG_PROBABILITY;
    UnaryOperator<double[]> centring = single ? row -> row : OutputScale::centred;
    if (!bounded) return new OutputScale(kind, null, centring);
    // Probabilities near 1 have lost their precision, which the layer before them still has.
    String last = lastLayer(network, values.numCols).orElse("");
    DMatrixRMaj logits = last.isEmpty() ? new DMatrixRMaj(0, 0) : sums.apply(last);
    if (gives(logits, OutputScale::sigmoid, values) || gives(logits, OutputScale::softmax, values))
      return new OutputScale(kind, last, centring);
    if (gives(logits, row -> softmax(new double[] {0, row[0]}), values))
      return new OutputScale(kind, last, row -> centred(new double[] {0, row[0]}));
    if (!single) return new OutputScale(kind, null, OutputScale::logarithms);
    if (!scored) return new OutputScale(Kind.VALUE, null, row -> row);
    return new OutputScale(
        kind,
        null,
        row -> Vectors.map(row, p -> Math.log(Math.max(p, ROUNDING) / Math.max(1 - p, ROUNDING))));
  }

  /** Whether a few named outputs, with these standard deviations, differ tenfold in scale. */
  boolean isUneven(Quantity output, double[] deviations) {
    return kind == Kind.VALUE
        && output.axis().kind() == Axis.Kind.LABELS
        && CrossMoments.isUneven(Vectors.map(deviations, each -> each * each));
  }

  /** The dense layer that may give the logits of so many probabilities. */
  private static Optional<String> lastLayer(Network network, int classes) {
    return network.layers().stream()
        .filter(
            layer ->
                !layer.hidden() && layer.obstacle().isEmpty() && layer.signalObstacle().isEmpty())
        .filter(layer -> layer.outputs() == classes || (layer.outputs() == 1 && classes == 2))
        .map(DenseLayer::name)
        .reduce((first, second) -> second);
  }

  private static boolean gives(
      DMatrixRMaj logits, UnaryOperator<double[]> step, DMatrixRMaj values) {
    return logits.numRows == values.numRows
        && IntStream.range(0, values.numRows)
            .allMatch(
                i -> {
                  double[] expected = step.apply(Matrices.row(logits, i));
                  return expected.length == values.numCols
                      && IntStream.range(0, expected.length)
                          .allMatch(j -> Math.abs(expected[j] - values.get(i, j)) < 1e-4);
                });
  }

  /** Those of some probabilities, less their mean. */
  static double[] logarithms(double[] probabilities) {
    return centred(Vectors.map(probabilities, p -> Math.log(Math.max(p, LEAST_PROBABILITY))));
  }

  private static double[] sigmoid(double[] logits) {
    return Vectors.map(logits, logit -> 1 / (1 + Math.exp(-logit)));
  }

  private static double[] softmax(double[] logits) {
    double largest = logits[Matrices.largest(logits)];
    double[] weights = Vectors.map(logits, logit -> Math.exp(logit - largest));
    double total = Vectors.sum(weights);
    return Vectors.map(weights, weight -> weight / total);
  }

  private static double[] centred(double[] row) {
    double mean = Vectors.mean(row);
    return Vectors.map(row, value -> value - mean);
  }
}
