package org.descrambler.internal.ridges;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.RSquared;
import org.ejml.data.DMatrixRMaj;

/**
 * The law along a ridge: of all stretches of ridges that one law describes, that with the most
 * weight.
 *
 * @param values the numbers of the sentence, by name
 */
public record RidgeLaw(String sentence, Map<String, Double> values) {
  private static final int FEWEST_ROWS = 8;

  /** The share of the rows, and of the columns, that a stretch must cross. */
  private static final double EXTENT = 0.25;

  /** It must also move by this many of its own widths. */
  private static final double WIDTHS = 3;

  private static final double GOOD_FIT = 0.98;

  /** How far from the law a crest may lie, as a share of its width. */
  private static final double LOOSELY = 0.25;

  private static final double CLOSELY = 0.1;

  /** The share of its crests that may lie further. */
  private static final double STRAYS = 0.1;

  /** By how much of the whole the exponents or slopes of its two halves may differ. */
  private static final double DRIFT = 0.2;

  /** The ends of a ridge are tried in about this many steps. */
  private static final int STEPS = 40;

  /** The law of a layer's weights. */
  public static Optional<RidgeLaw> ofWeights(DMatrixRMaj weights, Axis rows, Axis columns) {
    return find(weights, rows, columns)
        .flatMap(stretch -> stretch.law(LOOSELY).map(law -> stretch.describe(law, "weights")));
  }

  /**
   * The law of a response. That has no random start in it, so its ridge is sharp enough to show
   * where its ends bend away, and the stretch is narrowed to a part where the law holds closely, if
   * there is one.
   */
  public static Optional<RidgeLaw> ofResponse(DMatrixRMaj response, Axis rows, Axis columns) {
    return find(response, rows, columns)
        .flatMap(
            whole -> {
              Stretch part =
                  heaviest(
                          stretches(whole.crests, fewest(new Ridges(response)))
                              .map(crests -> new Stretch(crests, whole.sign, rows, columns)),
                          CLOSELY)
                      .orElse(whole);
              return part.law(CLOSELY)
                  .or(() -> part.law(LOOSELY))
                  .map(law -> part.describe(law, "slopes"));
            });
  }

  private static Optional<Stretch> find(DMatrixRMaj matrix, Axis rows, Axis columns) {
    if (rows.kind() != Axis.Kind.ORDERED
        || columns.kind() != Axis.Kind.ORDERED
        || rows.size() < FEWEST_ROWS) return Optional.empty();
    Ridges ridges = new Ridges(matrix);
    return heaviest(
        Stream.of(1, -1)
            .flatMap(
                sign ->
                    ridges.follow(sign).stream()
                        .flatMap(ridge -> stretches(ridge, fewest(ridges)))
                        .map(crests -> new Stretch(crests, sign, rows, columns))),
        LOOSELY);
  }

  private static int fewest(Ridges ridges) {
    return Math.max(FEWEST_ROWS, (int) Math.ceil(EXTENT * ridges.rows()));
  }

  private static Optional<Stretch> heaviest(Stream<Stretch> stretches, double tolerance) {
    return stretches
        .sorted(Comparator.comparingDouble(stretch -> -stretch.energy))
        .filter(stretch -> stretch.law(tolerance).isPresent())
        .findFirst();
  }

  private static Stream<List<Ridges.Crest>> stretches(List<Ridges.Crest> ridge, int fewest) {
    int step = Math.max(1, ridge.size() / STEPS);
    List<List<Ridges.Crest>> stretches = new ArrayList<>();
    for (int from = 0; from + fewest <= ridge.size(); from += step)
      for (int to = ridge.size(); to - from >= fewest; to -= step)
        stretches.add(ridge.subList(from, to));
    return stretches.stream();
  }

  /**
   * y = offset + factor · x^exponent. A power law has no offset, and a straight line the exponent
   * 1.
   */
  private record Law(double offset, double factor, double exponent) {
    double at(double x) {
      return offset + factor * (exponent == 1 ? x : Math.pow(x, exponent));
    }
  }

  /** Some crests of a ridge, in the units of the axes. */
  private static final class Stretch {
    private final List<Ridges.Crest> crests;
    private final int sign;
    private final Axis rows;
    private final Axis columns;
    private final double energy;

    Stretch(List<Ridges.Crest> crests, int sign, Axis rows, Axis columns) {
      this.crests = crests;
      this.sign = sign;
      this.rows = rows;
      this.columns = columns;
      energy = crests.stream().mapToDouble(Ridges.Crest::energy).sum();
    }

    private double x(Ridges.Crest crest) {
      return rows.at(crest.row());
    }

    private double y(Ridges.Crest crest) {
      return columns.at(crest.column());
    }

    /** A power law, unless a straight line halves its error or it does not hold. */
    Optional<Law> law(double tolerance) {
      double travel = Math.abs(crests.get(crests.size() - 1).column() - crests.get(0).column());
      if (median(Ridges.Crest::height) < 1
          || travel < Math.max(EXTENT * columns.size(), WIDTHS * median(Ridges.Crest::width)))
        return Optional.empty();
      boolean positive = crests.stream().allMatch(crest -> x(crest) > 0 && y(crest) > 0);
      Optional<Law> power = positive ? holding(true, tolerance) : Optional.empty();
      Optional<Law> line = holding(false, tolerance);
      if (power.isEmpty() || line.isEmpty()) return power.or(() -> line);
      return 1 - rSquared(line.get()) < (1 - rSquared(power.get())) / 2 ? line : power;
    }

    private Optional<Law> holding(boolean power, double tolerance) {
      double[] whole = fit(crests, power);
      Law law = power ? new Law(0, Math.exp(whole[0]), whole[1]) : new Law(whole[0], whole[1], 1);
      int middle = crests.size() / 2;
      double drift =
          fit(crests.subList(0, middle), power)[1]
              - fit(crests.subList(middle, crests.size()), power)[1];
      double spacing = Math.abs(columns.at(1) - columns.at(0));
      long strays =
          crests.stream()
              .filter(
                  crest ->
                      Math.abs(law.at(x(crest)) - y(crest))
                          > spacing * Math.max(1, tolerance * crest.width()))
              .count();
      boolean holds =
          rSquared(law) >= GOOD_FIT
              && strays <= STRAYS * crests.size()
              && Math.abs(drift) <= DRIFT * Math.abs(whole[1]);
      return holds ? Optional.of(law) : Optional.empty();
    }

    /**
     * The intercept and slope, between logarithms for a power law. A crest's error is taken to grow
     * with its width.
     */
    private double[] fit(List<Ridges.Crest> some, boolean power) {
      double total = 0;
      double sumX = 0;
      double sumY = 0;
      double sumXx = 0;
      double sumXy = 0;
      double origin = power ? Math.log(x(some.get(0))) : x(some.get(0));
      for (Ridges.Crest crest : some) {
        double weight = Math.pow((power ? y(crest) : 1) / crest.width(), 2);
        double u = (power ? Math.log(x(crest)) : x(crest)) - origin;
        double v = power ? Math.log(y(crest)) : y(crest);
        total += weight;
        sumX += weight * u;
        sumY += weight * v;
        sumXx += weight * u * u;
        sumXy += weight * u * v;
      }
      double slope = (total * sumXy - sumX * sumY) / (total * sumXx - sumX * sumX);
      return new double[] {(sumY - slope * sumX) / total - slope * origin, slope};
    }

    private double rSquared(Law law) {
      return RSquared.of(
              crests.stream().mapToDouble(this::y).toArray(),
              crests.stream().mapToDouble(crest -> law.at(x(crest))).toArray())
          .value();
    }

    private double median(ToDoubleFunction<Ridges.Crest> value) {
      return crests.stream().mapToDouble(value).sorted().toArray()[crests.size() / 2];
    }

    RidgeLaw describe(Law law, String entries) {
      DoubleSummaryStatistics range = crests.stream().mapToDouble(this::x).summaryStatistics();
      boolean alike = rows.name().equals(columns.name());
      String across = alike ? "the incoming " + columns.name() : columns.name();
      String down = alike ? "the outgoing " + rows.name() : rows.name();
      // The line as it is printed must stay within a hundredth of a column of the fitted one.
      double precision = 0.005 * Math.abs(columns.at(1) - columns.at(0));
      double farthest = Math.max(Math.abs(range.getMin()), Math.abs(range.getMax()));
      double rowSpacing = Math.abs(rows.at(1) - rows.at(0));
      String relation =
          law.offset() == 0
              ? String.format(Locale.ROOT, "goes as %s to the power %.2f", down, law.exponent())
              : "is %s %s %s × %s"
                  .formatted(
                      Decimals.within(law.offset(), 3, precision),
                      law.factor() < 0 ? "−" : "+",
                      Decimals.within(Math.abs(law.factor()), 3, precision / farthest),
                      down);
      boolean inUnits = rows.evidence().isEmpty() && columns.evidence().isEmpty();
      String hint = inUnits || alike ? "" : "; give both axes for the law in your own units";
      Map<String, Double> values =
          Map.of(
              "exponent",
              law.exponent(),
              "factor",
              law.factor(),
              "offset",
              law.offset(),
              "rSquared",
              rSquared(law),
              "first",
              range.getMin(),
              "last",
              range.getMax(),
              "sign",
              (double) sign);
      return new RidgeLaw(
          String.format(
              Locale.ROOT,
              "Along a ridge of %s %s, %s %s (R² %.3f), for %s from %s to %s%s.",
              sign > 0 ? "positive" : "negative",
              entries,
              across,
              relation,
              rSquared(law),
              down,
              Decimals.within(range.getMin(), 3, rowSpacing / 2),
              Decimals.within(range.getMax(), 3, rowSpacing / 2),
              hint),
          values);
    }
  }
}
