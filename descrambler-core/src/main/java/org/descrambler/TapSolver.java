package org.descrambler;

import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.moments.SignalMoments;
import org.descrambler.internal.moments.SignalSpool;
import org.descrambler.internal.moments.TapMoments;
import org.descrambler.internal.solve.Brockett;
import org.descrambler.internal.solve.Budget;
import org.descrambler.internal.solve.Method;
import org.descrambler.internal.solve.Problem;
import org.descrambler.internal.solve.Solution;
import org.descrambler.internal.solve.Spectrum;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Solves one tap: the layer itself, its shuffled control, and the two halves of the data. */
final class TapSolver {
  private final LinearAlgebra algebra = Backends.algebra();
  private final Site site;
  private final Settings settings;
  private final Criterion criterion;
  private final Method method;
  private final @Nullable TapMoments moments;
  private final List<SignalSpool> spools;
  private final DMatrixRMaj weights;
  private final Problem.@Nullable Lift lift;

  /** Present if the closed form applies, which spares the control and the halves their own P. */
  private final @Nullable Brockett closedForm;

  TapSolver(Site site, Settings settings, @Nullable TapMoments moments, List<SignalSpool> spools) {
    this.site = site;
    this.settings = settings;
    this.moments = moments;
    this.spools = spools;
    criterion = settings.criterion;
    method = settings.method();
    weights = site.weights();
    lift =
        moments != null && moments.ofInput()
            ? new Problem.Lift(weights, site.layer().bias())
            : null;
    closedForm =
        method == Method.EXACT
                && criterion instanceof QuadraticCriterion quadratic
                && settings.supplied == null
            ? new Brockett(quadratic, site.width())
            : null;
  }

  /** The control's numbers and its descrambled weights. */
  record Shuffled(Control control, DMatrixRMaj weights) {}

  TapResult solve() {
    SignalMoments all = moments == null ? null : moments.first().merge(moments.second());
    Problem problem = problem(weights, all, lift, 0, 2);
    Solution solution =
        settings.supplied != null
            ? Method.score(
                criterion, problem, settings.supplied.matrix(site.tap()), budget("Scoring"))
            : closedForm != null
                ? closedForm.solve(problem)
                : method.solve(criterion, problem, initial(), budget("Solving"));
    double trained = ratio(solution.after(), problem.trace(criterion));
    boolean controlled = settings.control && settings.supplied == null;
    DMatrixRMaj examples =
        moments == null
            ? new DMatrixRMaj(0, site.width())
            : lift == null ? moments.examples() : lift.apply(algebra, moments.examples());
    return new TapResult(
        site,
        settings,
        solution,
        moments == null ? 0 : moments.count(),
        site.asLayer(weights),
        site.asLayer(algebra.multiply(solution.p(), weights)),
        examples,
        controlled ? control(all, trained) : null,
        controlled ? validation() : null,
        null);
  }

  private @Nullable Shuffled control(@Nullable SignalMoments all, double trained) {
    if (moments != null && lift == null && moments.control() == null) return null;
    DMatrixRMaj shuffled = Site.shuffled(weights);
    Problem problem =
        lift != null
            ? problem(shuffled, all, new Problem.Lift(shuffled, site.layer().bias()), 2, 3)
            : problem(shuffled, moments == null ? null : moments.control(), null, 2, 3);
    if (closedForm != null)
      return shuffled(
          trained,
          ratio(closedForm.optimum(problem), problem.trace(criterion)),
          closedForm.descrambledWeights(problem));
    Solution solution = method.solve(criterion, problem, null, budget("Solving the control of"));
    return shuffled(
        trained,
        ratio(solution.after(), problem.trace(criterion)),
        algebra.multiply(solution.p(), shuffled));
  }

  private Shuffled shuffled(double trained, double shuffled, DMatrixRMaj descrambled) {
    return new Shuffled(
        Control.of(criterion, Math.min(site.width(), site.columns()), trained, shuffled),
        site.asLayer(descrambled));
  }

  private @Nullable Validation validation() {
    if (moments == null || moments.first().count() == 0 || moments.second().count() == 0)
      return null;
    Problem first = problem(weights, moments.first(), lift, 0, 1);
    Problem second = problem(weights, moments.second(), lift, 1, 2);
    if (closedForm != null && criterion instanceof QuadraticCriterion quadratic) {
      Spectrum other = second.spectrum(quadratic.centred());
      DMatrixRMaj overlaps =
          algebra.multiply(
              first.spectrum(quadratic.centred()).leading(), false, other.leading(), true);
      // Where neither half has any signal, the weights order the components: that is not stability.
      double[] stability =
          IntStream.range(0, overlaps.numRows)
              .filter(i -> other.values()[i] > 1e-13 * other.values()[0])
              .mapToDouble(i -> Math.abs(overlaps.get(i, i)))
              .toArray();
      return new Validation(
          closedForm.optimum(first), closedForm.value(other.energies(overlaps)), stability);
    }
    Solution solution =
        method.solve(criterion, first, initial(), budget("Solving half the samples of"));
    return new Validation(
        solution.after(),
        criterion.objective(second).evaluate(solution.p()).value(),
        new double[0]);
  }

  private Problem problem(
      DMatrixRMaj w,
      @Nullable SignalMoments gathered,
      Problem.@Nullable Lift map,
      int firstSpool,
      int endSpool) {
    return new Problem(
        algebra,
        w,
        gathered,
        map,
        site.isPre() ? 0 : settings.nextWeight,
        spools.isEmpty() ? spools : spools.subList(firstSpool, endSpool));
  }

  private @Nullable DMatrixRMaj initial() {
    return settings.initial != null && settings.initial.taps().contains(site.tap())
        ? settings.initial.matrix(site.tap())
        : null;
  }

  private Budget budget(String stage) {
    return new Budget(
        settings.iterations, settings.timeLimit, settings.monitor, stage + " " + site.tap());
  }

  private static double ratio(double value, double trace) {
    return trace > 0 ? value / trace : 0;
  }
}
