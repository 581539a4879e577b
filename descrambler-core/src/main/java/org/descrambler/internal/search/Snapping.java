package org.descrambler.internal.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.SimpleNumber;
import org.descrambler.internal.expression.Size;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.expression.Term;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Moves fitted constants to exact values, the best bargain first, while the size saved pays for the
 * error added. As in Optimal Brain Surgeon, moving a to a* adds (a − a*)² / (H⁻¹)ₐₐ, and the other
 * constants follow along that column of H⁻¹.
 */
final class Snapping {
  /**
   * How far, as a share of its value, a coefficient may move to become 1, a fraction or one with π.
   */
  private static final double TO_UNIT = 0.1;

  private static final double TO_FRACTION = 0.015;
  private static final double TO_PI = 0.005;

  /** Above this error, a coefficient that is near a simple number is so by chance. */
  private static final double PRECISE = 1e-3;

  private record Move(int place, double value, double addedError, double gain) {}

  private final Tape tape;
  private final DMatrixRMaj inverse;
  private final Parsimony parsimony;
  private final double[] parameters;
  private final boolean[] exact;
  private double error;

  private Snapping(Fit fit, DMatrixRMaj inverse, Parsimony parsimony) {
    tape = fit.tape();
    this.inverse = inverse;
    this.parsimony = parsimony;
    parameters = fit.parameters();
    exact = new boolean[parameters.length];
    error = fit.error();
  }

  /** Snaps exponents to 0, whole numbers and halves. Empty if none is worth it. */
  static Optional<Sum> exponents(Fit fit, Parsimony parsimony) {
    return snap(fit, parsimony, slot -> slot.factor() != null);
  }

  /** Snaps coefficients to 0 and to simple numbers. Empty if none is worth it. */
  static Optional<Sum> coefficients(Fit fit, Parsimony parsimony) {
    return snap(fit, parsimony, slot -> slot.factor() == null && !hasFittedExponent(slot.term()));
  }

  private static boolean hasFittedExponent(Term term) {
    for (Factor factor : term.factors()) if (factor.exponent().fitted()) return true;
    return false;
  }

  private static Optional<Sum> snap(Fit fit, Parsimony parsimony, Predicate<Tape.Slot> wanted) {
    List<Integer> places = new ArrayList<>();
    List<Tape.Slot> slots = fit.tape().slots();
    for (int place = 0; place < slots.size(); place++)
      if (wanted.test(slots.get(place))) places.add(place);
    if (places.isEmpty()) return Optional.empty();
    return fit.inverseHessian()
        .flatMap(inverse -> new Snapping(fit, inverse, parsimony).among(places));
  }

  private Optional<Sum> among(List<Integer> places) {
    Move best = best(places);
    if (best == null) return Optional.empty();
    for (; best != null; best = best(places)) make(best);
    return Optional.of(tape.expression(parameters, exact));
  }

  private @Nullable Move best(List<Integer> places) {
    Move best = null;
    for (int place : places) {
      if (exact[place] || !(inverse.get(place, place) > 0)) continue;
      for (double value : targets(place)) {
        double distance = parameters[place] - value;
        double added = distance * distance / inverse.get(place, place);
        double gain =
            parsimony.price() * saved(place, value)
                - parsimony.loss(error + added)
                + parsimony.loss(error);
        if (gain > (best == null ? 0 : best.gain())) best = new Move(place, value, added, gain);
      }
    }
    return best;
  }

  /** The linear estimate cannot tell what a function is worth, so only plain terms may vanish. */
  private double[] targets(int place) {
    double value = parameters[place];
    Tape.Slot slot = tape.slots().get(place);
    if (slot.factor() != null) {
      double[] near = {Math.floor(value), Math.ceil(value), Math.rint(2 * value) / 2};
      if (slot.factor() instanceof Factor.Column) return near;
      return Arrays.stream(near).filter(exponent -> exponent != 0).toArray();
    }
    double[] targets = new double[3];
    int count = 0;
    if (slot.term().factors().stream().allMatch(Factor.Column.class::isInstance))
      targets[count++] = 0;
    if (Math.abs(Math.abs(value) - 1) < TO_UNIT) targets[count++] = Math.signum(value);
    SimpleNumber simple = SimpleNumber.nearest(value);
    double allowed = simple.powerOfPi() == 0 ? TO_FRACTION : slot.term().isConstant() ? 0 : TO_PI;
    if (error < PRECISE && Math.abs(Math.abs(value) / simple.value() - 1) < allowed)
      targets[count++] = Math.copySign(simple.value(), value);
    return Arrays.copyOf(targets, count);
  }

  private int saved(int place, double value) {
    Tape.Slot slot = tape.slots().get(place);
    Factor factor = slot.factor();
    if (factor != null) return Size.of(factor) - Size.of(factor.toThe(Constant.exact(value)));
    if (value == 0) return Size.of(slot.term());
    return Size.ofCoefficient(slot.term().coefficient())
        - Size.ofCoefficient(Constant.exact(value));
  }

  private void make(Move move) {
    int count = parameters.length;
    double[] column = Matrices.row(inverse, move.place());
    double pivot = column[move.place()];
    double step = (move.value() - parameters[move.place()]) / pivot;
    for (int a = 0; a < count; a++) {
      if (!exact[a]) parameters[a] += step * column[a];
      for (int b = 0; b < count; b++) inverse.data[a * count + b] -= column[a] * column[b] / pivot;
    }
    parameters[move.place()] = move.value();
    exact[move.place()] = true;
    error += move.addedError();
  }
}
