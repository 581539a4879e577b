package org.descrambler.internal.equation;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Domain;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.expression.Size;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.search.Candidate;
import org.descrambler.internal.search.Dataset;
import org.descrambler.internal.search.Digits;
import org.descrambler.internal.search.Rivals;
import org.descrambler.internal.search.Search;

/**
 * Seeks the equation of one quantity. Every choice is made on the searched rows, before the test.
 */
final class OutputSearch {
  /** A weighted sum of more would pass the limit on the numbers in an equation. */
  private static final int MOST_FEATURES = 19;

  private static final int MOST_ON_FRONT = 10;

  /** A longer equation joins the front if it has at most this share of the last one's error. */
  private static final double WORTH_SHOWING = 0.85;

  /**
   * An output has a heavy tail if its standard deviation is so many times its interquartile range.
   */
  private static final double HEAVY_TAIL = 1.5;

  /** Even a weak column is tried, at least this often beside the strongest. */
  private static final double LEAST_CHANCE = 0.15;

  private record Attempt(Dataset data, Search.Found found) {}

  private final Table table;
  private final HeldOut split;
  private final double[] model;
  private final List<Feature> features;
  private final List<Domain> domains;
  private final Map<Feature, Double> effects;

  /** Takes the quantity's value for each row, and each feature's effect on it. */
  OutputSearch(Table table, HeldOut split, double[] model, Map<Feature, Double> effects) {
    this.table = table;
    this.split = split;
    this.model = model;
    this.effects = effects;
    List<Feature> leading =
        effects.keySet().stream()
            .sorted(Comparator.comparingDouble(feature -> -effect(feature)))
            .limit(MOST_FEATURES)
            .toList();
    features = effects.keySet().stream().filter(leading::contains).toList();
    domains = features.stream().map(feature -> Domain.of(values(feature))).toList();
  }

  private double effect(Feature feature) {
    return requireNonNull(effects.get(feature));
  }

  /**
   * What stands for an empty cell may lie far from all real values, and is no part of their range.
   */
  private Interval range(Feature feature) {
    float fill = (float) feature.fill().orElse(Double.NaN);
    double[] real = Arrays.stream(values(feature)).filter(value -> (float) value != fill).toArray();
    return Domain.of(real.length > 0 ? real : values(feature)).range();
  }

  private double[] values(Feature feature) {
    return IntStream.concat(Arrays.stream(split.searched()), Arrays.stream(split.tested()))
        .mapToDouble(row -> feature.valueIn(table, row))
        .toArray();
  }

  /** Whether there is anything to explain, and anything to explain it with. */
  boolean varies() {
    return !features.isEmpty() && Vectors.deviation(Matrices.pick(model, split.searched())) > 0;
  }

  /** Empty if no expression is finite over the ranges. */
  Optional<OutputEquation> run(String output, Search.Options options) {
    Attempt attempt = search(options);
    if (attempt.found().ranked().isEmpty()) return Optional.empty();
    Function<Candidate, Optional<Tested>> test =
        candidate -> test(candidate, attempt.data(), options.threads());
    Candidate best = attempt.found().ranked().get(0);
    Tested chosen = test.apply(best).orElse(null);
    if (chosen == null) return Optional.empty();
    List<Tested> front =
        front(chosen, Parallel.map(others(attempt.found().front(), best), options.threads(), test));
    OutputEquation.TestRows rows =
        new OutputEquation.TestRows(
            Arrays.stream(split.tested()).mapToLong(row -> table.origin().numbers()[row]).toArray(),
            Matrices.pick(model, split.tested()));
    int leftOut = effects.size() - features.size();
    return Optional.of(
        new OutputEquation(
            output,
            features,
            features.stream().map(this::range).toList(),
            rows,
            chosen,
            front,
            Rivals.of(attempt.found().ranked(), attempt.data()).flatMap(test),
            leftOut,
            new Lazy<>(() -> refit(chosen, attempt.data()))));
  }

  private Refit refit(Tested chosen, Dataset data) {
    List<String> symbols = features.stream().map(Feature::symbol).toList();
    return new Refit(chosen.expression(), data, split, rows(split.tested()), symbols);
  }

  /**
   * A heavy tail decides an ordinary fit alone. If the typical row is then missed, a second search
   * counts relative errors, and stands if it is close for that row.
   */
  private Attempt search(Search.Options options) {
    double[][] rows = rows(split.searched());
    double[] target = Matrices.pick(model, split.searched());
    double[] chances =
        features.stream()
            .mapToDouble(feature -> Math.max(LEAST_CHANCE, Math.sqrt(effect(feature))))
            .toArray();
    Function<Dataset, Attempt> search =
        data -> new Attempt(data, Search.run(data, chances, options));
    Predicate<Attempt> close =
        attempt ->
            attempt.found().ranked().stream()
                .limit(1)
                .anyMatch(
                    best ->
                        Closeness.of(target, evaluate(best.expression(), rows))
                            .isCloseForTheTypicalRow());
    Attempt first = search.apply(Dataset.of(domains, rows, target));
    if (Vectors.deviation(target) < HEAVY_TAIL * Vectors.spread(target) || close.test(first))
      return first;
    Attempt second = search.apply(Dataset.relative(domains, rows, target));
    return close.test(second) ? second : first;
  }

  /** The rest of the front, thinned to steps that a reader would notice. */
  private static List<Candidate> others(List<Candidate> front, Candidate best) {
    List<Candidate> kept = new ArrayList<>();
    double last = Double.POSITIVE_INFINITY;
    for (Candidate own : front) {
      if (own.size() >= best.size()) last = Math.min(last, best.error());
      boolean worse = own.size() < best.size() && own.error() <= best.error();
      if (worse || own.size() == best.size() || own.error() > WORTH_SHOWING * last) continue;
      kept.add(own);
      last = own.error();
    }
    return Arrays.stream(Vectors.spaced(kept.size(), MOST_ON_FRONT - 1))
        .mapToObj(kept::get)
        .toList();
  }

  /** An equation that tests no better than a shorter one is not worth showing. */
  private static List<Tested> front(Tested chosen, List<Optional<Tested>> others) {
    NavigableMap<Integer, Tested> bySize = new TreeMap<>();
    others.forEach(other -> other.ifPresent(own -> bySize.put(Size.of(own.expression()), own)));
    bySize.put(Size.of(chosen.expression()), chosen);
    List<Tested> front = new ArrayList<>();
    double best = Double.NEGATIVE_INFINITY;
    for (Tested own : bySize.values()) {
      if (own.equals(chosen) || own.closeness().rSquared() > best) front.add(own);
      best = Math.max(best, own.closeness().rSquared());
    }
    return front;
  }

  private Optional<Tested> test(Candidate candidate, Dataset data, int threads) {
    return Digits.rounded(candidate.expression(), data)
        .map(
            printed -> {
              double[] values = evaluate(printed, rows(split.tested()));
              Closeness closeness = Closeness.of(Matrices.pick(model, split.tested()), values);
              return new Tested(
                  printed,
                  values,
                  closeness,
                  new Lazy<>(() -> Digits.ranges(printed, data, threads)));
            });
  }

  private double[][] rows(int[] places) {
    return Arrays.stream(places)
        .mapToObj(
            row -> features.stream().mapToDouble(feature -> feature.valueIn(table, row)).toArray())
        .toArray(double[][]::new);
  }

  private static double[] evaluate(Sum expression, double[][] rows) {
    return Arrays.stream(rows).mapToDouble(expression::evaluate).toArray();
  }
}
