package org.descrambler.internal.solve;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.descrambler.Control;
import org.descrambler.Group;
import org.descrambler.Prediction;
import org.descrambler.Significance;
import org.descrambler.Validation;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.criteria.Match;
import org.descrambler.internal.gather.CrossMoments;
import org.descrambler.internal.gather.Gathered;
import org.descrambler.internal.gather.Received;
import org.descrambler.internal.gather.Referent;
import org.descrambler.internal.gather.SignalMoments;
import org.descrambler.internal.gather.SignalSpool;
import org.descrambler.internal.gather.Source;
import org.descrambler.internal.gather.TapMoments;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Method;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.plan.Site;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.StopReason;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Solves one tap: the layer itself, its shuffled control, and the two halves of the data. */
public final class TapSolver {
  private static final AtomicBoolean FALLBACK_LOGGED = new AtomicBoolean();
  private static final List<String> ALL = List.of(TapMoments.FIRST, TapMoments.SECOND);
  private final LinearAlgebra algebra = Backends.algebra();
  private final Job job;
  private final Site site;
  private final Settings settings;
  private final Criterion criterion;
  private final Solvers solvers;
  private final @Nullable TapMoments moments;
  private final Map<String, SignalSpool> spools;
  private final Source source;
  private final @Nullable Received received;
  private final DMatrixRMaj weights;
  private final Problem.@Nullable Lift lift;
  private final @Nullable Referent referent;
  private final @Nullable Matching matching;

  /** Present if the closed form applies, which spares the control and the halves their own P. */
  private final @Nullable Brockett closedForm;

  private TapSolver(Job job, Site site, Gathered gathered, @Nullable Received received) {
    this.received = received;
    source = gathered.source();
    this.job = job;
    this.site = site;
    settings = job.settings();
    criterion = settings.criterion;
    solvers = new Solvers(job.method(), criterion);
    moments = settings.needsData() ? gathered.taps().get(site.tap()) : null;
    spools = gathered.spools().getOrDefault(site.tap(), Map.of());
    weights = site.weights();
    lift =
        moments != null && moments.ofInput()
            ? new Problem.Lift(weights, site.layer().bias())
            : null;
    if (moments != null && moments.count() == 0)
      throw new InputException("Every step at " + site.tap() + " is masked out. Check the masks.");
    referent = gathered.referent(job).orElse(null);
    matching =
        referent == null ? null : new Matching(referent, requireNonNull(cross(ALL)), site.width());
    boolean exact = job.method() == Method.EXACT && settings.supplied.isEmpty();
    closedForm =
        exact && criterion instanceof QuadraticCriterion quadratic
            ? new Brockett(quadratic, site.width())
            : null;
  }

  /** Solves every tap of a job. */
  public static List<Solved> solve(Job job, Gathered gathered) {
    String fallback = Backends.choice().fallback();
    if (fallback != null) {
      job.note(fallback);
      if (job.settings().monitor == Monitor.NONE && !FALLBACK_LOGGED.getAndSet(true))
        System.getLogger("org.descrambler.Descrambler").log(System.Logger.Level.WARNING, fallback);
    }
    Map<Tap, Received> received =
        job.settings().control ? Received.at(job, gathered.source()) : Map.of();
    List<Solved> taps = new ArrayList<>();
    for (Site site : job.plan().sites()) {
      job.settings().monitor.step("Solving", taps.size(), job.plan().sites().size());
      taps.add(new TapSolver(job, site, gathered, received.get(site.tap())).solve());
    }
    return taps;
  }

  private Solved solve() {
    Solved.Signals signals = signals();
    Problem problem = problem(weights, lift, ALL);
    Solution solution = solution(problem);
    Solution.Search search = solution.search();
    if (search.stop() == StopReason.ITERATION_LIMIT || search.stop() == StopReason.TIME_LIMIT)
      job.note(
          "The solver at %s stopped at its %s, after %s iterations, short of an optimum."
              .formatted(site.tap(), search.stop(), search.iterations()));
    if (criterion instanceof Match
        && search.stop() == StopReason.SUPPLIED
        && solution.after() < 0.5 * solution.bound().orElse(0))
      job.note(
          "The saved rotation at %s reaches under half of the best match, so its neurons do not stand for %s here. Run explain on this model and data."
              .formatted(site.tap(), referent));
    Solved.Weights both =
        new Solved.Weights(
            site.asLayer(weights), site.asLayer(algebra.multiply(solution.p(), weights)));
    boolean checked = settings.control && settings.supplied.isEmpty();
    Solved.Checks checks =
        checked ? checks(control(ratio(solution.after(), problem))) : Solved.Checks.NONE;
    return new Solved(site, solution, both, signals, checks, matched());
  }

  private Solved.@Nullable Matched matched() {
    if (matching == null || !(criterion instanceof Match)) return null;
    List<String> absent = matching.absent(requireNonNull(cross(ALL)));
    if (!absent.isEmpty())
      job.note(
          "These values of %s never vary, so their neurons stand for nothing: %s."
              .formatted(
                  referent, String.join(", ", absent.subList(0, Math.min(10, absent.size())))));
    CrossMoments cross = cross(List.of(TapMoments.FAR));
    SignalMoments signals =
        requireNonNull(moments)
            .get(SignalMoments.class, lift == null ? List.of(TapMoments.FAR) : ALL);
    if (cross == null || signals == null) return new Solved.Matched(matching.axis(), null);
    Matching far = new Matching(requireNonNull(referent), cross, site.columns());
    Problem problem =
        new Problem(
            Matrices.transpose(weights),
            0,
            new Problem.Signals(signals, null, List.of(), far.relate(cross)));
    Solution solution =
        settings.group == Group.PERMUTATION
            ? Procrustes.reorder(problem)
            : Procrustes.rotate(problem);
    return new Solved.Matched(matching.axis(), new Solved.Far(far.axis(), solution.p()));
  }

  /** The cross-moment on the rows of the named statistics. */
  private @Nullable CrossMoments cross(List<String> names) {
    return requireNonNull(moments)
        .get(CrossMoments.class, names.stream().map(requireNonNull(referent)::with).toList());
  }

  private Solved.Signals signals() {
    if (moments == null) return new Solved.Signals(0, new DMatrixRMaj(0, site.width()), spread());
    long count = moments.count();

    if (count < site.width())
      job.note(
          "%s has %s neurons but only %s signals, so the weights settle what the data leaves open."
              .formatted(site.tap(), site.width(), count));
    return new Solved.Signals(
        count,
        lift == null ? moments.examples() : lift.apply(algebra, moments.examples()),
        spread());
  }

  private @Nullable Spread spread() {
    if (received == null || site.layer().signalObstacle().isPresent()) return null;
    if (moments == null) return Spread.ofFirstSamples(received.mean(), job, site, source);
    return Spread.of(
        received.mean(),
        requireNonNull(moments.get(SignalMoments.class, ALL)),
        lift == null ? null : weights);
  }

  private Solution solution(Problem problem) {
    DMatrixRMaj supplied = settings.supplied.get(site.tap());
    if (supplied != null) return solvers.score(problem, supplied, budget("Scoring"));
    if (closedForm != null) return closedForm.solve(problem);
    return solvers.solve(problem, settings.initial.get(site.tap()), budget("Solving"));
  }

  private Solved.@Nullable Shuffled control(double trained) {
    if (moments != null && lift == null && !moments.statistics().containsKey(TapMoments.CONTROL))
      return null;
    DMatrixRMaj shuffled = Site.shuffled(weights);
    Problem problem =
        lift == null
            ? problem(shuffled, null, List.of(TapMoments.CONTROL))
            : problem(shuffled, new Problem.Lift(shuffled, site.layer().bias()), ALL);
    Optional<Significance> significance = Chance.test(site.asLayer(weights), received);
    Control.Verdict verdict =
        significance.map(Significance::verdict).orElse(Control.Verdict.NO_DIFFERENT);
    if (closedForm != null) {
      Control numbers = new Control(trained, ratio(closedForm.optimum(problem), problem), verdict);
      return new Solved.Shuffled(
          numbers, significance, site.asLayer(closedForm.descrambledWeights(problem)));
    }
    Solution solution = solvers.solve(problem, null, budget("Solving the control of"));
    Control numbers = new Control(trained, ratio(solution.after(), problem), verdict);
    return new Solved.Shuffled(
        numbers, significance, site.asLayer(algebra.multiply(solution.p(), shuffled)));
  }

  private Solved.Checks checks(Solved.@Nullable Shuffled control) {
    if (moments == null || ALL.stream().mapToLong(moments::count).anyMatch(count -> count == 0))
      return new Solved.Checks(control, null, null);
    Problem first = problem(weights, lift, List.of(TapMoments.FIRST));
    Problem second = problem(weights, lift, List.of(TapMoments.SECOND));
    if (closedForm != null)
      return new Solved.Checks(control, closedForm.validate(first, second), null);
    Solution solution =
        solvers.solve(
            first, settings.initial.get(site.tap()), budget("Solving half the samples of"));
    double heldOut = criterion.objective(second).evaluate(solution.p()).value();
    Prediction prediction =
        criterion instanceof Match ? Matching.predict(solution.p(), first, second) : null;
    return new Solved.Checks(
        control,
        new Validation(solution.after(), heldOut, new double[0]),
        prediction == null || Double.isNaN(prediction.rSquared()) ? null : prediction);
  }

  /** The problem of some weights, on the rows of the named statistics. */
  private Problem problem(DMatrixRMaj w, Problem.@Nullable Lift map, List<String> names) {
    SignalMoments gathered = moments == null ? null : moments.get(SignalMoments.class, names);
    List<SignalSpool> rows = names.stream().filter(spools::containsKey).map(spools::get).toList();
    Problem.Related related = null;
    if (matching != null) {
      CrossMoments cross = requireNonNull(cross(names));
      related = matching.relate(map == null ? cross : cross.through(w));
    }
    return new Problem(
        w,
        site.isPre() ? 0 : settings.nextWeight,
        new Problem.Signals(gathered, map, rows, related));
  }

  private Budget budget(String stage) {
    return new Budget(
        settings.iterations, settings.timeLimit, settings.monitor, stage + " " + site.tap());
  }

  private double ratio(double value, Problem problem) {
    double trace = problem.trace(criterion);
    return trace > 0 ? value / trace : 0;
  }
}
