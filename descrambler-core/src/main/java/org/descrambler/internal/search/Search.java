package org.descrambler.internal.search;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.DoubleConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.expression.Sum;

/**
 * Searches in rounds of independent climbs, each on a small sample of the rows and with a seed of
 * its own. What they find is fitted again, and ranked, on many more rows. Effort is counted in
 * work, so the result is the same on any number of threads.
 */
public final class Search {
  private static final int ROUNDS = 3;
  private static final int CLIMBS = 8;

  /** In each round but the first, so many of the climbs go on from the best so far. */
  private static final int CONTINUING = 2;

  private static final int PRUNINGS = 2;
  private static final int CLIMBING_ROWS = 128;
  private static final int APPROXIMATING_ROWS = 384;
  private static final int RANKING_ROWS = 768;

  /** So many of a climb's best go on to be ranked. */
  private static final int FINALISTS = 4;

  /**
   * The search ends early once so many climbs, times the root of the effort, have reached its best.
   */
  private static final int AGREEING = 6;

  /** The best is no law if it has more error than this, though it has several fitted constants. */
  private static final double LAW_ERROR = 1e-3;

  /** The same with at most one, which could hardly fit so well by chance. */
  private static final double PLAIN_LAW_ERROR = 0.02;

  /**
   * How to search.
   *
   * @param effort from 1 up
   * @param progress takes the share that is done, on any thread, and may throw to cancel
   */
  public record Options(int effort, int threads, DoubleConsumer progress) {}

  /**
   * What was found.
   *
   * @param ranked from the best on, each of another form
   * @param front from the shortest on, each with less error than those before it
   */
  public record Found(List<Candidate> ranked, List<Candidate> front) {}

  private final Dataset all;
  private final Dataset ranking;
  private final double[] chances;
  private final Options options;
  private final SplittableRandom seeds = new SplittableRandom(1);
  private final Population laws = new Population(Parsimony.LAW);
  private final Population approximations = new Population(Parsimony.APPROXIMATION);

  /** By form, how many climbs from scratch ended on it. */
  private final Map<Long, Integer> reached = new HashMap<>();

  private final AtomicLong done = new AtomicLong();

  private Search(Dataset all, double[] chances, Options options) {
    this.all = all;
    this.chances = chances;
    this.options = options;
    ranking = all.sample(RANKING_ROWS, seeds.split());
  }

  /** Takes for each column how often it should be tried, relative to the others. */
  public static Found run(Dataset data, double[] chances, Options options) {
    return new Search(data, chances, options).run();
  }

  private Found run() {
    round(0);
    if (isLawless()) keep(regressions());
    for (long round = 1; round < rounds() && !isSettled(); round++) round(CONTINUING);
    Parsimony parsimony = isLawless() ? Parsimony.APPROXIMATION : Parsimony.LAW;
    List<Candidate> best = List.copyOf(best().ranked());
    inParallel(
            PRUNINGS,
            (k, random) ->
                new Climb(ranking, chances, parsimony, random).prune(best).all().toList())
        .forEach(this::keep);
    return new Found(List.copyOf(best().ranked()), laws.front());
  }

  private long rounds() {
    return (long) ROUNDS * options.effort();
  }

  private Population best() {
    return isLawless() && !approximations.ranked().isEmpty() ? approximations : laws;
  }

  private boolean isLawless() {
    if (laws.ranked().isEmpty()) return false;
    Candidate best = laws.ranked().get(0);
    return best.robustError()
            > (best.expression().fitted().size() > 1 ? LAW_ERROR : PLAIN_LAW_ERROR)
        && !Restraint.oscillates(best.expression());
  }

  private boolean isSettled() {
    if (laws.ranked().isEmpty()
        || isLawless()
        || laws.ranked().get(0).robustError() > PLAIN_LAW_ERROR) return false;
    return reached.getOrDefault(laws.ranked().get(0).form(), 0)
        >= AGREEING * Math.sqrt(options.effort());
  }

  private List<Candidate> regressions() {
    return Parallel.map(
            ForwardSelection.forms(ranking),
            options.threads(),
            form ->
                new Refiner(ranking)
                    .refine(form, Parsimony.APPROXIMATION, Double.POSITIVE_INFINITY))
        .stream()
        .flatMap(Optional::stream)
        .toList();
  }

  /** Without a law so far, half of the climbs seek an approximation. */
  private void round(int continuing) {
    int approximating = isLawless() ? CLIMBS / 2 : 0;
    List<Candidate> bestLaws = List.copyOf(laws.ranked());
    List<Candidate> bestApproximations =
        approximations.ranked().stream().limit(2 * FINALISTS).toList();
    List<List<Candidate>> results =
        inParallel(
            CLIMBS,
            (k, random) -> {
              if (k < continuing) return climb(Parsimony.CLIMBING, bestLaws, random);
              // The last approximating climb starts afresh.
              if (k < continuing + approximating)
                return climb(
                    Parsimony.APPROXIMATION,
                    k + 1 < continuing + approximating ? bestApproximations : List.of(),
                    random);
              return climb(Parsimony.CLIMBING, List.of(), random);
            });
    results.forEach(this::keep);
    for (List<Candidate> own : results.subList(continuing + approximating, CLIMBS))
      own.stream()
          .min(Parsimony.LAW.order())
          .ifPresent(best -> reached.merge(best.form(), 1, Integer::sum));
  }

  /** Its best, and a few shorter ones for the front, fitted again on the ranking rows. */
  private List<Candidate> climb(
      Parsimony parsimony, List<Candidate> earlier, SplittableRandom random) {
    int rows =
        Math.min(parsimony.robust() ? CLIMBING_ROWS : APPROXIMATING_ROWS, 2 * all.size() / 3);
    List<Candidate> finite =
        new Climb(all.sample(rows, random), chances, parsimony, random)
            .explore(earlier)
            .all()
            .filter(own -> Restraint.isFinite(own.expression(), all))
            .toList();
    Parsimony judge = parsimony.robust() ? Parsimony.LAW : parsimony;
    Stream<Candidate> best = finite.stream().sorted(judge.order()).limit(FINALISTS);
    Stream<Candidate> shorter =
        Stream.of(2, 4, 8)
            .flatMap(factor -> finite.stream().min(judge.times(factor).order()).stream());
    Refiner refiner = new Refiner(ranking);
    return Stream.concat(best, shorter)
        .distinct()
        .flatMap(own -> refiner.refine(own.expression(), judge, Double.POSITIVE_INFINITY).stream())
        .toList();
  }

  private void keep(List<Candidate> candidates) {
    for (Candidate candidate : candidates) {
      Sum expression = candidate.expression();
      if (!Restraint.isFinite(expression, all)
          || !Restraint.oscillatesOnlyWhereSeen(expression, ranking)) continue;
      laws.add(candidate);
      if (!Restraint.oscillates(expression)) approximations.add(candidate);
    }
  }

  /** Runs numbered jobs, each with random numbers of its own. */
  private List<List<Candidate>> inParallel(
      int count, BiFunction<Integer, SplittableRandom, List<Candidate>> job) {
    report();
    List<SplittableRandom> randoms = Stream.generate(seeds::split).limit(count).toList();
    return Parallel.map(
        IntStream.range(0, count).boxed().toList(),
        options.threads(),
        k -> {
          List<Candidate> found = job.apply(k, randoms.get(k));
          done.incrementAndGet();
          report();
          return found;
        });
  }

  private void report() {
    options.progress().accept((double) done.get() / (CLIMBS * rounds() + PRUNINGS));
  }
}
