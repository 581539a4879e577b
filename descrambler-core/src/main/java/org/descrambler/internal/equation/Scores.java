package org.descrambler.internal.equation;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.descrambler.Residuals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.OutputInfo;

/**
 * What an equation does for the model's task, on the test rows.
 *
 * @param sameClass the share of rows for which the equations name the model's class
 * @param targets the equation's score on the targets, beside the model's
 */
public record Scores(OptionalDouble sameClass, Optional<OnTargets> targets) {
  static final Scores NONE = new Scores(OptionalDouble.empty(), Optional.empty());

  /** R², or for classes the accuracy. */
  public record OnTargets(boolean classified, double equation, double model) {}

  /** Of the equation of one of the output's values. */
  static Scores ofValue(
      OutputEquation found, int place, OutputInfo output, Optional<Residuals> residuals) {
    double[] values = found.chosen().values();
    double[] estimates =
        output.kind() == OutputInfo.Kind.FRACTION ? Vectors.map(values, Vectors::sigmoid) : values;
    return new Scores(
        OptionalDouble.empty(),
        targets(found, residuals.filter(own -> !own.classified()))
            .map(
                rows -> {
                  double[] measured =
                      rows.stream().mapToDouble(row -> row.measured().get(place)).toArray();
                  double[] predicted =
                      rows.stream().mapToDouble(row -> row.predicted().get(place)).toArray();
                  return new OnTargets(
                      false,
                      Closeness.rSquared(measured, estimates),
                      Closeness.rSquared(measured, predicted));
                }));
  }

  /** Of the equations of all classes together, or of the one that tells two apart. */
  static Scores ofClasses(
      List<OutputEquation> all, ModelFunction function, Optional<Residuals> residuals) {
    int[] given = classes(all.stream().map(own -> own.rows().model()).toList(), function);
    int[] named = classes(all.stream().map(own -> own.chosen().values()).toList(), function);
    return new Scores(
        OptionalDouble.of(share(given.length, i -> given[i] == named[i])),
        targets(all.get(0), residuals.filter(Residuals::classified))
            .map(
                rows ->
                    new OnTargets(
                        true,
                        share(named.length, i -> rows.get(i).measured().get(0) == named[i]),
                        share(
                            named.length,
                            i -> rows.get(i).measured().equals(rows.get(i).predicted())))));
  }

  private static int[] classes(List<double[]> scores, ModelFunction function) {
    OutputInfo output = function.output();
    boolean fraction =
        output.kind() == OutputInfo.Kind.PROBABILITY || output.kind() == OutputInfo.Kind.LABEL;
    double threshold = fraction ? 0.5 : function.outputAxis().size() == 1 ? output.threshold() : 0;
    return IntStream.range(0, scores.get(0).length)
        .map(
            i -> {
              if (scores.size() == 1) return scores.get(0)[i] > threshold ? 1 : 0;
              return Matrices.largest(Vectors.of(scores.size(), k -> scores.get(k)[i]));
            })
        .toArray();
  }

  private static double share(int count, IntPredicate holds) {
    return (double) IntStream.range(0, count).filter(holds).count() / count;
  }

  /** Those of the test rows, in their order; empty unless all are known. */
  private static Optional<List<Residuals.Row>> targets(
      OutputEquation found, Optional<Residuals> residuals) {
    Map<Long, Residuals.Row> byNumber = new HashMap<>();
    residuals.ifPresent(all -> all.drawn().forEach(row -> byNumber.put(row.number(), row)));
    long[] numbers = found.rows().numbers();
    if (!Arrays.stream(numbers).allMatch(byNumber::containsKey)) return Optional.empty();
    return Optional.of(
        Arrays.stream(numbers).mapToObj(number -> requireNonNull(byNumber.get(number))).toList());
  }
}
