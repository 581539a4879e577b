package org.descrambler.internal.function;

import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Answer;
import org.ejml.data.DMatrixRMaj;

/**
 * Which output of a model is meant, and what it is. Nothing else decides whether there are classes.
 *
 * @param labels what the user calls its classes or its values; or none
 * @param threshold above which a single value names the second of two classes
 */
public record OutputInfo(Answer answer, Kind kind, List<String> labels, double threshold) {
  /** The name of an axis of classes. */
  public static final String CLASS = "class";

  /**
   * What the values are. But for a label, classes have one each, or the second of two has the only
   * one.
   */
  public enum Kind {
    VALUE,
    /** A single value between 0 and 1, of which nothing says what it is. */
    FRACTION,
    PROBABILITY,
    /** Log-odds or log-probabilities. */
    LOGIT,
    /** Any other score, such as a margin or a regressor's estimate of the label. */
    SCORE,
    /** An integer that names the class. */
    LABEL
  }

  /**
   * What an output is without targets. It has classes only if the model says so, by holding their
   * labels or by giving probabilities that sum to 1; or if the user names two for a single value.
   *
   * @param values a row for each of some samples
   */
  public static OutputInfo of(Answer answer, DMatrixRMaj values, List<String> usersLabels) {
    if (answer.kind() == Answer.Kind.LABEL) return ofLabels(answer, values, List.of());
    if (values.numCols == 1 && usersLabels.size() == 2)
      return ofClasses(answer, values, usersLabels);
    // Several probabilities that do not sum to 1 are each a yes or no of their own.
    boolean labelled =
        answer.labels().size() == Math.max(2, values.numCols)
            && (values.numCols == 1 || !areProbabilities(values));
    if (labelled || areRivals(values)) return ofClasses(answer, values, answer.labels());
    return new OutputInfo(
        answer,
        values.numCols == 1 && areProbabilities(values) ? Kind.FRACTION : Kind.VALUE,
        List.of(),
        0);
  }

  public static OutputInfo ofValues(Answer answer, List<String> names) {
    return new OutputInfo(answer, Kind.VALUE, names, 0);
  }

  /** One that is known to give scores of classes. */
  public static OutputInfo ofClasses(Answer answer, DMatrixRMaj values, List<String> labels) {
    if (areProbabilities(values)) return new OutputInfo(answer, Kind.PROBABILITY, labels, 0.5);
    boolean logits = answer.labels().isEmpty() || areRivals(values);
    return new OutputInfo(answer, logits ? Kind.LOGIT : Kind.SCORE, labels, 0);
  }

  /** One of integers. Its classes are those that are known, and any other number that it gives. */
  public static OutputInfo ofLabels(Answer answer, DMatrixRMaj values, List<String> known) {
    if (!areIntegers(known)) return new OutputInfo(answer, Kind.LABEL, known, 0);
    LongStream given = Arrays.stream(values.data).mapToLong(value -> (long) value);
    List<String> all =
        LongStream.concat(given, known.stream().mapToLong(Long::parseLong))
            .distinct()
            .sorted()
            .mapToObj(Long::toString)
            .toList();
    return new OutputInfo(answer, Kind.LABEL, all, 0);
  }

  /**
   * A single value for two classes. Unless it is a probability, it is a logit or an estimate of the
   * label itself, whichever has the lower Brier score. Words count as 0 and 1.
   *
   * @param second for each sample, 1 if its target is the second class, and otherwise 0
   */
  public static OutputInfo ofTwoClasses(
      Answer answer, DMatrixRMaj values, List<String> labels, double[] second) {
    double low = areIntegers(labels) ? Double.parseDouble(labels.get(0)) : 0;
    double gap = areIntegers(labels) ? Double.parseDouble(labels.get(1)) - low : 1;
    ToDoubleFunction<DoubleUnaryOperator> brier =
        probability ->
            IntStream.range(0, Math.min(second.length, values.numRows))
                .mapToDouble(i -> Math.pow(probability.applyAsDouble(values.get(i)) - second[i], 2))
                .sum();
    boolean estimate =
        gap > 0
            && !areProbabilities(values)
            && brier.applyAsDouble(value -> (value - low) / gap)
                < brier.applyAsDouble(Vectors::sigmoid);
    return estimate
        ? new OutputInfo(answer, Kind.SCORE, labels, low + gap / 2)
        : ofClasses(answer, values, labels);
  }

  public static boolean areIntegers(List<String> labels) {
    return labels.stream().allMatch(label -> label.matches("-?\\d{1,18}"));
  }

  /** ONNX Runtime's sigmoid may round to just outside 0 to 1. */
  public static boolean areProbabilities(DMatrixRMaj values) {
    return Arrays.stream(values.data).allMatch(value -> value >= -1e-6 && value <= 1 + 1e-6);
  }

  /** Whether each row holds probabilities that sum to 1, or their logarithms. */
  public static boolean areRivals(DMatrixRMaj values) {
    Predicate<DoubleUnaryOperator> sumToOne =
        share ->
            IntStream.range(0, values.numRows)
                .mapToObj(i -> Vectors.map(Matrices.row(values, i), share))
                .allMatch(
                    row ->
                        Math.abs(Vectors.sum(row) - 1) < 1e-3
                            && areProbabilities(Matrices.column(row)));
    return values.numCols > 1
        && values.numRows > 0
        && (sumToOne.test(value -> value) || sumToOne.test(Math::exp));
  }

  public String name() {
    return answer.name();
  }

  /** The same without the user's labels, unless they are needed to read it. */
  public OutputInfo unnamed() {
    return kind == Kind.LABEL ? this : new OutputInfo(answer, kind, List.of(), threshold);
  }

  public boolean hasClasses() {
    return kind != Kind.VALUE && kind != Kind.FRACTION;
  }

  /** The index of the class that a prediction names; -1 for an unknown label. */
  public int classOf(double[] prediction) {
    if (prediction.length > 1) return Matrices.largest(prediction);
    if (kind != Kind.LABEL) return prediction[0] > threshold ? 1 : 0;
    long label = (long) prediction[0];
    if (areIntegers(labels)) return labels.indexOf(Long.toString(label));
    return label >= 0 && label < labels.size() ? (int) label : -1;
  }

  /** The name of each class, where the predictions lie along this axis. */
  public List<String> classes(Axis axis) {
    if (!hasClasses()) return List.of();
    if (axis.size() > 1) return IntStream.range(0, axis.size()).mapToObj(axis::label).toList();
    return labels.size() == 2 ? labels : List.of("0", "1");
  }

  /** An inferred axis, which is not one of classes if the targets show that there are none. */
  public Axis corrected(Axis axis) {
    return !hasClasses() && axis.name().equals(CLASS) ? axis.named("output") : axis;
  }

  /** What a sentence calls it. */
  public String subject(Axis axis) {
    List<String> classes = classes(axis);
    if (classes.size() > 2) return "the choice of class";
    if (hasClasses()) return "the score of class " + classes.get(1);
    return axis.labels().size() == 1 ? axis.label(0) : "the output \"" + answer.key() + "\"";
  }

  /**
   * What its values measure once they are on the scale of their slopes, for the axis of a figure.
   */
  public String quantity(Axis axis) {
    String own = axis.labels().size() == 1 ? axis.label(0) : answer.key();
    String ofClass = hasClasses() && axis.size() == 1 ? " of class " + classes(axis).get(1) : "";
    return switch (kind) {
      case VALUE -> own;
      case FRACTION -> "log-odds of " + own;
      case PROBABILITY -> "probability" + ofClass;
      case LOGIT -> ofClass.isEmpty() ? "centred log-probability" : "log-odds" + ofClass;
      case SCORE -> ofClass.isEmpty() ? "centred score" : "score" + ofClass;
      case LABEL -> "class membership";
    };
  }
}
