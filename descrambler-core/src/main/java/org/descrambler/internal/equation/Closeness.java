package org.descrambler.internal.equation;

import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.SplittableRandom;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Interval;

/**
 * How closely an equation follows the model on some rows.
 *
 * @param interval of R², with 90% confidence, by the bootstrap
 * @param typicalError the median of the absolute differences
 * @param typicalShare that over the model's median absolute deviation
 * @param relativeError the median of the differences relative to the model's values, if most of
 *     those have one sign
 */
public record Closeness(
    double rSquared,
    Interval interval,
    double typicalError,
    double typicalShare,
    OptionalDouble relativeError) {
  private static final int RESAMPLES = 200;
  private static final double MOST_ROWS = 0.8;

  /** An equation must keep this R² to be printed, and the second one with confidence. */
  private static final double NEAR = 0.7;

  private static final double SURELY_NEAR = 0.5;

  /** With normal errors, these typical shares go with R² 0.99 and 0.7. */
  private static final double CLOSE_SHARE = 0.1;

  private static final double NEAR_SHARE = 0.55;
  private static final double CLOSE = 0.99;

  /** With an R² above the first, nobody expects the typical row to be off by the second. */
  private static final double HIGH = 0.9;

  private static final double LARGE_RELATIVE_ERROR = 0.25;

  static Closeness of(double[] model, double[] equation) {
    double[] errors = Vectors.of(model.length, i -> Math.abs(equation[i] - model[i]));
    double typical = Vectors.quantile(errors, 0.5);
    double median = Vectors.quantile(model, 0.5);
    double deviation = Vectors.quantile(Vectors.map(model, y -> Math.abs(y - median)), 0.5);
    boolean oneSign =
        Arrays.stream(model).filter(y -> y * median > 0).count() >= MOST_ROWS * model.length;
    SplittableRandom random = new SplittableRandom(0);
    double[] resampled =
        Vectors.of(
            RESAMPLES,
            any -> {
              int[] rows = random.ints(model.length, 0, model.length).toArray();
              return rSquared(Matrices.pick(model, rows), Matrices.pick(equation, rows));
            });
    return new Closeness(
        rSquared(model, equation),
        new Interval(Vectors.quantile(resampled, 0.05), Vectors.quantile(resampled, 0.95)),
        typical,
        typical
            / Math.max(Double.MIN_NORMAL, deviation > 0 ? deviation : Vectors.spread(model) / 2),
        oneSign
            ? OptionalDouble.of(
                Vectors.quantile(
                    Vectors.of(
                        model.length,
                        i -> errors[i] / Math.max(Double.MIN_NORMAL, Math.abs(model[i]))),
                    0.5))
            : OptionalDouble.empty());
  }

  /** Rows on which nothing varies show nothing, which counts as 0. */
  static double rSquared(double[] values, double[] estimates) {
    double value = RSquared.of(values, estimates).value();
    return Double.isFinite(value) ? value : 0;
  }

  boolean isNear() {
    return rSquared >= NEAR && interval.low() >= SURELY_NEAR;
  }

  boolean holdsForTheTypicalRow() {
    boolean hidden = rSquared > HIGH && relativeError.orElse(0) > LARGE_RELATIVE_ERROR;
    return typicalShare <= NEAR_SHARE && !hidden;
  }

  boolean isCloseForTheTypicalRow() {
    return typicalShare <= CLOSE_SHARE && holdsForTheTypicalRow();
  }

  boolean isClose() {
    return interval.low() >= CLOSE && isCloseForTheTypicalRow();
  }
}
