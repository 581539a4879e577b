package org.descrambler.internal.search;

import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import org.descrambler.internal.expression.Sum;

/**
 * One run of an evolutionary search, on one thread: it changes good candidates until its work is
 * spent.
 */
final class Climb {
  private static final double WORK = 1.5e8;

  /** A change is given up if it leaves the error so many times its parent's. */
  private static final double TOLERATED = 1.6;

  private static final double TOLERATED_IN_PRUNING = 4;

  /** How often a change is the best of several, and of how many. */
  private static final double SCREENED = 0.3;

  private static final int SCREENED_CHANGES = 4;

  /**
   * How often a wave is tried on a candidate with at least this error, and the best of how many.
   */
  private static final double WAVES = 0.06;

  private static final double WAVE_ERROR = 1e-3;
  private static final int SCREENED_WAVES = 16;
  private static final double TWO_CHANGES = 0.2;

  private final Dataset data;
  private final Parsimony parsimony;
  private final SplittableRandom random;
  private final Refiner refiner;
  private final Mutations mutations;
  private final Population population;

  Climb(Dataset data, double[] chances, Parsimony parsimony, SplittableRandom random) {
    this.data = data;
    this.parsimony = parsimony;
    this.random = random;
    refiner = new Refiner(data);
    mutations = new Mutations(data, chances, random);
    population = new Population(parsimony);
  }

  /** Starts from the simplest forms, and from any earlier candidates. */
  Population explore(List<Candidate> earlier) {
    List<Sum> starts = new ArrayList<>(mutations.starts(!parsimony.robust()));
    earlier.forEach(candidate -> starts.add(candidate.expression()));
    for (Sum start : starts) offer(start, parsimony, Double.POSITIVE_INFINITY);
    while (goesOn()) {
      Candidate parent = population.draw(random);
      offer(propose(parent), snapping(), TOLERATED * parent.error());
    }
    return population;
  }

  /** Tries only changes that add little. The candidates must have been fitted to the same rows. */
  Population prune(List<Candidate> candidates) {
    candidates.forEach(population::add);
    while (goesOn()) {
      Candidate parent = population.draw(random);
      offer(mutations.vary(parent.expression()), snapping(), TOLERATED_IN_PRUNING * parent.error());
    }
    return population;
  }

  private boolean goesOn() {
    return refiner.work() < WORK && !population.ranked().isEmpty();
  }

  private Sum propose(Candidate parent) {
    Sum expression = parent.expression();
    if (parent.error() > WAVE_ERROR && parsimony.robust() && random.nextDouble() < WAVES)
      return refiner.screen(() -> mutations.withWave(expression), SCREENED_WAVES);
    Sum donor = population.draw(random).expression();
    Supplier<Sum> change = () -> mutations.mutate(expression, donor);
    Sum form =
        random.nextDouble() < SCREENED ? refiner.screen(change, SCREENED_CHANGES) : change.get();
    return random.nextDouble() < TWO_CHANGES ? mutations.mutate(form, donor) : form;
  }

  /** Snapping harder than pays at once often leads on to an exact form. */
  private Parsimony snapping() {
    return random.nextInt(3) == 0 ? parsimony.times(3) : parsimony;
  }

  private void offer(Sum form, Parsimony snapping, double bar) {
    refiner
        .refine(form, snapping, bar)
        .filter(
            child ->
                parsimony.robust()
                    ? Restraint.oscillatesOnlyWhereSeen(child.expression(), data)
                    : Restraint.suitsAnApproximation(child.expression(), data))
        .ifPresent(population::add);
  }
}
