package org.descrambler.internal.search;

import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.descrambler.internal.expression.Factor;

/** Finds an equation of another form that the rows cannot tell from the best. */
public final class Rivals {
  private static final double AS_WELL = 1.3;
  private static final int LONGER = 6;

  /**
   * Two expressions that differ by less than this share of their error are one, spelled two ways.
   */
  private static final double SAME = 0.01;

  private Rivals() {}

  /** Takes candidates from the best on. One that only adds to the best is no rival. */
  public static Optional<Candidate> of(List<Candidate> ranked, Dataset data) {
    Candidate best = ranked.get(0);
    Dataset ofBest = data.withTarget(new Tape(best.expression(), data).startValues());
    return ranked.stream()
        .filter(
            other ->
                other.error() <= AS_WELL * best.error() && other.size() <= best.size() + LONGER)
        .filter(other -> !parts(other).containsAll(parts(best)))
        .filter(
            other ->
                new Fit(other.expression(), ofBest).descend(Fit.Limits.THOROUGH).error()
                    > SAME * best.error())
        .findFirst();
  }

  /** Its columns and functions, where each power of a bracket counts as another function. */
  private static Set<String> parts(Candidate candidate) {
    return candidate.expression().allFactors().stream()
        .map(
            factor ->
                factor instanceof Factor.Call call
                    ? call.operation() + " " + Math.rint(2 * call.exponent().value())
                    : Integer.toString(((Factor.Column) factor).index()))
        .collect(Collectors.toSet());
  }
}
