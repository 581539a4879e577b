package org.descrambler.internal.search;

import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Simplifier;
import org.descrambler.internal.expression.Size;
import org.descrambler.internal.expression.Sum;

/** Turns a proposed form into a candidate: fits, snaps and simplifies it. For one thread. */
final class Refiner {
  /** Nobody would call a longer expression short. */
  private static final int LARGEST_SIZE = 150;

  private static final int MOST_NUMBERS = 20;
  private static final int ROUGH_STEPS = 25;
  private static final double ROUGH_GAIN = 0.01;
  private static final Fit.Limits AGAIN = new Fit.Limits(8, 0.005, Double.POSITIVE_INFINITY);

  /** The work of proposing and simplifying an expression, for each unit of its size. */
  private static final int WORK_OF_SIZE = 600;

  private final Dataset data;
  private final Simplifier simplifier;
  private long work;

  Refiner(Dataset data) {
    this.data = data;
    simplifier = new Simplifier(data.domains);
  }

  /** About how many multiplications it has made. Unlike time, this repeats. */
  long work() {
    return work;
  }

  /** Empty if the form cannot be brought under the bar, or comes out too long. */
  Optional<Candidate> refine(Sum form, Parsimony parsimony, double bar) {
    work += (long) WORK_OF_SIZE * Size.of(form);
    Sum loose = form.mapAllTerms(term -> term.with(Constant.fitted(term.coefficient().value())));
    Fit rough =
        new Fit(loose, data).rescale().descend(new Fit.Limits(ROUGH_STEPS, ROUGH_GAIN, bar));
    work += rough.work();
    if (!(rough.error() < bar)) return Optional.empty();
    Fit simple = again(Snapping.exponents(rough, parsimony).orElseGet(rough::expression));
    Fit snapped = Snapping.coefficients(simple, parsimony).map(this::again).orElse(simple);
    Candidate plain = Candidate.of(simple);
    Candidate exact = Candidate.of(snapped);
    // Even a constant that explains nothing is a place to start from.
    boolean vanished = exact.expression().terms().isEmpty();
    Candidate better = !vanished && parsimony.score(exact) < parsimony.score(plain) ? exact : plain;
    boolean usable =
        Double.isFinite(better.error())
            && better.size() <= LARGEST_SIZE
            && !better.expression().terms().isEmpty()
            && Size.numbers(better.expression()) <= MOST_NUMBERS;
    return usable ? Optional.of(better) : Optional.empty();
  }

  /**
   * Of some forms, the one that fits best before any constant but the outermost has been fitted.
   */
  Sum screen(Supplier<Sum> forms, int count) {
    Sum best = forms.get();
    double least = Double.POSITIVE_INFINITY;
    for (int tried = 0; tried < count; tried++) {
      Sum form = tried == 0 ? best : forms.get();
      Fit fit = new Fit(form, data).rescale();
      work += fit.work() + (long) WORK_OF_SIZE * Size.of(form) / 2;
      if (!(fit.error() < least)) continue;
      least = fit.error();
      best = form;
    }
    return best;
  }

  private Fit again(Sum expression) {
    Fit fit = new Fit(simplifier.simplify(expression), data).descend(AGAIN);
    work += fit.work() + (long) WORK_OF_SIZE * Size.of(expression);
    return fit;
  }
}
