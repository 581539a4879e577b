package org.descrambler.internal.solve;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.descrambler.Control;
import org.descrambler.Prediction;
import org.descrambler.Significance;
import org.descrambler.Validation;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.ParallelStage;
import org.descrambler.internal.algebra.SpillStore;
import org.descrambler.internal.criteria.Match;
import org.descrambler.internal.gather.CrossMoments;
import org.descrambler.internal.gather.InputMoments;
import org.descrambler.internal.gather.PassResult;
import org.descrambler.internal.gather.ResolvedReference;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.gather.SignalMoments;
import org.descrambler.internal.gather.SignalSpool;
import org.descrambler.internal.gather.TapMoments;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.plan.SolverKind;
import org.descrambler.internal.plan.TapSite;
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
  private final TapSite site;
  private final Settings settings;
  private final Criterion criterion;
  private final Solvers solvers;
  private final @Nullable TapMoments moments;
  private final Map<String, SignalSpool> spools;
  private final SampleSummary source;
  private final @Nullable InputMoments inputs;
  private final DMatrixRMaj weights;
  private final @Nullable AffineMap affineMap;
  private final @Nullable ResolvedReference referent;
  private final @Nullable ReferenceMatching matching;

  /** Present if the closed form applies, which spares the control and the halves their own P. */
  private final @Nullable BrockettSolver closedForm;

  /** The same for match. */
  private final boolean exactMatch;

  private final SpillStore store;

  /** Said only when all taps are solved, so that their order is that of the taps. */
  private final List<String> notes = new ArrayList<>();

  /** What the taps of a pass share. */
  private record Shared(
      Job job,
      PassResult gathered,
      Map<Tap, InputMoments> inputs,
      Map<Integer, BrockettSolver> closedForms) {}

  private record Noted(SolvedTap solved, List<String> notes) {}

  private TapSolver(TapSite site, Shared shared) {
    PassResult gathered = shared.gathered();
    job = shared.job();
    store = job.store();
    inputs = shared.inputs().get(site.tap());
    source = gathered.source();

    this.site = site;
    settings = job.settings();
    criterion = settings.criterion;
    solvers = new Solvers(job.method(), criterion);
    moments = settings.needsData() ? gathered.taps().get(site.tap()) : null;
    spools = gathered.spools().getOrDefault(site.tap(), Map.of());
    weights = site.weights();
    affineMap =
        moments != null && moments.ofInput() ? AffineMap.of(weights, site.layer().bias()) : null;
    if (moments != null && moments.count() == 0)
      throw new InputException("Every step at " + site.tap() + " is masked out. Check the masks.");
    referent = gathered.referent(job).orElse(null);
    matching =
        referent == null
            ? null
            : new ReferenceMatching(referent, requireNonNull(cross(ALL)), site.width());
    boolean exact = job.method() == SolverKind.EXACT && settings.supplied.isEmpty();
    closedForm =
        exact && criterion instanceof QuadraticCriterion quadratic
            ? shared
                .closedForms()
                .computeIfAbsent(site.width(), width -> new BrockettSolver(quadratic, width))
            : null;
    exactMatch = exact && criterion instanceof Match;
  }

  /** Solves every tap of a job. */
  public static List<SolvedTap> solve(Job job, PassResult gathered) {
    String fallback = Backends.choice().fallback();
    if (fallback != null) {
      job.note(fallback);
      if (job.settings().monitor == Monitor.NONE && !FALLBACK_LOGGED.getAndSet(true))
        System.getLogger("org.descrambler.Descrambler").log(System.Logger.Level.WARNING, fallback);
    }
    Map<Tap, InputMoments> inputs =
        job.settings().control ? InputMoments.at(job, gathered.source()) : Map.of();
    Shared shared = new Shared(job, gathered, inputs, new ConcurrentHashMap<>());
    // A criterion of the user's is called from one thread.
    boolean own =
        job.settings().criterion.getClass().getPackageName().equals(Match.class.getPackageName());
    ParallelStage stage =
        new ParallelStage("Solving", job.settings().monitor, own ? job.memory().threads() : 1);
    LinearAlgebra.Scope scope =
        job.plan().sites().stream().allMatch(TapSite::isSmall)
            ? Backends.algebra().singleThreaded()
            : () -> {};
    List<Noted> taps;
    try (scope) {
      taps =
          stage.map(job.plan().sites(), TapSite::tap, site -> new TapSolver(site, shared).solve());
    }
    taps.forEach(tap -> tap.notes().forEach(job::note));
    return taps.stream().map(Noted::solved).toList();
  }

  private Noted solve() {
    TapProblem problem = problem(weights, affineMap, ALL);
    SolvedTap.Signals signals = signals(problem);
    Solution solution = solution(problem);
    Solution.Search search = solution.search();
    if (search.stop() == StopReason.ITERATION_LIMIT || search.stop() == StopReason.TIME_LIMIT)
      notes.add(
          "The solver at %s stopped at its %s, after %s iterations, short of an optimum."
              .formatted(site.tap(), search.stop(), search.iterations()));
    if (criterion instanceof Match
        && search.stop() == StopReason.SUPPLIED
        && solution.after() < 0.5 * solution.bound().orElse(0))
      notes.add(
          "The saved rotation at %s reaches under half of the best match, so its neurons do not stand for %s here. Run explain on this model and data."
              .formatted(site.tap(), referent));
    // From P itself, so that the saved rotation gives the same export, bit for bit.
    DMatrixRMaj descrambled = algebra.multiply(solution.p(), weights);
    SolvedTap.Weights both =
        new SolvedTap.Weights(store.put(solution.p()), stored(weights), stored(descrambled));
    boolean checked = settings.control && settings.supplied.isEmpty();
    SolvedTap.Checks checks =
        checked ? checks(control(ratio(solution.after(), problem))) : SolvedTap.Checks.NONE;
    return new Noted(
        new SolvedTap(site, solution.score(), both, signals, checks, matched()), notes);
  }

  private Supplier<DMatrixRMaj> stored(DMatrixRMaj likeWeights) {
    return store.put(site.asLayer(likeWeights));
  }

  private SolvedTap.@Nullable Matched matched() {
    if (matching == null || !(criterion instanceof Match)) return null;
    List<String> absent = matching.absent(requireNonNull(cross(ALL)));
    if (!absent.isEmpty())
      notes.add(
          "These values of %s never vary, so their neurons stand for nothing: %s."
              .formatted(
                  referent, String.join(", ", absent.subList(0, Math.min(10, absent.size())))));
    // The first layer's opposite side is the model's input, which has an axis of its own.
    List<String> names = affineMap == null ? List.of(TapMoments.OPPOSITE) : ALL;
    CrossMoments cross =
        site.readsTheInput(job.network()) || !site.hasOppositeSideToMatch() ? null : cross(names);
    if (cross == null) return new SolvedTap.Matched(matching.axis(), null);
    ReferenceMatching opposite =
        new ReferenceMatching(requireNonNull(referent), cross, site.columns());
    DMatrixRMaj p =
        OppositeSideRotation.rotation(
            Matrices.transpose(weights),
            requireNonNull(moments).get(SignalMoments.class, names),
            opposite.relate(cross),
            settings.group);
    return new SolvedTap.Matched(
        matching.axis(), new SolvedTap.OppositeSide(opposite.axis(), store.put(p)));
  }

  /** The cross-moment on the rows of the named statistics. */
  private @Nullable CrossMoments cross(List<String> names) {
    return requireNonNull(moments)
        .get(CrossMoments.class, names.stream().map(requireNonNull(referent)::with).toList());
  }

  private SolvedTap.Signals signals(TapProblem problem) {
    if (moments == null)
      return new SolvedTap.Signals(0, new DMatrixRMaj(0, site.width()), pca(problem));
    long count = moments.count();

    if (count < site.width())
      notes.add(
          "%s has %s neurons but only %s signals, so the weights settle what the data leaves open."
              .formatted(site.tap(), site.width(), count));
    return new SolvedTap.Signals(
        count,
        affineMap == null ? moments.examples() : affineMap.apply(moments.examples()),
        pca(problem));
  }

  private @Nullable SignalPca pca(TapProblem problem) {
    if (inputs == null || site.layer().signalObstacle().isPresent()) return null;
    if (moments == null) return SignalPca.ofFirstSamples(inputs.mean(), job, site, source);
    return new SignalPca(inputs.mean(), store.put(problem.principal()));
  }

  private Solution solution(TapProblem problem) {
    DMatrixRMaj supplied = settings.supplied.get(site.tap());
    if (supplied != null) return solvers.score(problem, supplied, limits("Scoring"));
    if (closedForm != null) return closedForm.solve(problem);
    return solvers.solve(problem, settings.initial.get(site.tap()), limits("Solving"));
  }

  private SolvedTap.@Nullable Shuffled control(double trained) {
    if (moments != null
        && affineMap == null
        && !moments.statistics().containsKey(TapMoments.CONTROL)) return null;
    DMatrixRMaj shuffled = TapSite.shuffled(weights);
    TapProblem problem =
        affineMap == null
            ? problem(shuffled, null, List.of(TapMoments.CONTROL))
            : problem(shuffled, AffineMap.of(shuffled, site.layer().bias()), ALL);
    Optional<Significance> significance = RandomisationTest.test(site.asLayer(weights), inputs);
    Control.Verdict verdict =
        significance.map(Significance::verdict).orElse(Control.Verdict.NO_DIFFERENT);
    if (closedForm != null) {
      Control numbers = new Control(trained, ratio(closedForm.optimum(problem), problem), verdict);
      return new SolvedTap.Shuffled(
          numbers, significance, stored(closedForm.descrambledWeights(problem)));
    }
    if (exactMatch) {
      ProcrustesSolver best = new ProcrustesSolver(problem);
      return new SolvedTap.Shuffled(
          new Control(trained, best.value(problem), verdict), significance, stored(best.weights()));
    }
    Solution solution = solvers.solve(problem, null, limits("Solving the control of"));
    Control numbers = new Control(trained, ratio(solution.after(), problem), verdict);
    return new SolvedTap.Shuffled(
        numbers, significance, stored(algebra.multiply(solution.p(), shuffled)));
  }

  private SolvedTap.Checks checks(SolvedTap.@Nullable Shuffled control) {
    if (moments == null || ALL.stream().mapToLong(moments::count).anyMatch(count -> count == 0))
      return new SolvedTap.Checks(control, null, null);
    TapProblem first = problem(weights, affineMap, List.of(TapMoments.FIRST));
    TapProblem second = problem(weights, affineMap, List.of(TapMoments.SECOND));
    if (closedForm != null)
      return new SolvedTap.Checks(control, closedForm.validate(first, second), null);
    if (exactMatch) {
      ProcrustesSolver best = new ProcrustesSolver(first);
      return checks(
          control,
          new Validation(best.value(first), best.value(second), new double[0]),
          ReferenceMatching.predict(best.reducedRotation(), first.reduced(), second.reduced()));
    }
    Solution solution =
        solvers.solve(
            first, settings.initial.get(site.tap()), limits("Solving half the samples of"));
    double heldOut = criterion.objective(second).evaluate(solution.p()).value();
    Prediction prediction =
        criterion instanceof Match ? ReferenceMatching.predict(solution.p(), first, second) : null;
    return checks(control, new Validation(solution.after(), heldOut, new double[0]), prediction);
  }

  private static SolvedTap.Checks checks(
      SolvedTap.@Nullable Shuffled control, Validation halves, @Nullable Prediction prediction) {
    return new SolvedTap.Checks(
        control,
        halves,
        prediction == null || Double.isNaN(prediction.rSquared()) ? null : prediction);
  }

  /** The problem of some weights, on the rows of the named statistics. */
  private TapProblem problem(DMatrixRMaj w, @Nullable AffineMap map, List<String> names) {
    SignalMoments gathered = moments == null ? null : moments.get(SignalMoments.class, names);
    List<SignalSpool> rows = names.stream().filter(spools::containsKey).map(spools::get).toList();
    TapProblem.Related related =
        matching == null ? null : matching.relate(requireNonNull(cross(names)));
    return new TapProblem(
        w,
        site.isPre() ? 0 : settings.nextWeight,
        new TapProblem.Signals(gathered, map, rows, related));
  }

  private SolverLimits limits(String stage) {
    return new SolverLimits(
        settings.iterations, settings.timeLimit, settings.monitor, stage + " " + site.tap());
  }

  private double ratio(double value, TapProblem problem) {
    double trace = problem.trace(criterion);
    return trace > 0 ? value / trace : 0;
  }
}
