package org.descrambler.internal.solve;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.descrambler.Control;
import org.descrambler.Prediction;
import org.descrambler.Significance;
import org.descrambler.Validation;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.SpillStore;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.plan.SolverKind;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.SignalMoments;
import org.descrambler.internal.statistics.SignalSpool;
import org.descrambler.internal.statistics.TapMatrices;
import org.descrambler.internal.statistics.TapMoments;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ProcrustesCriterion;
import org.descrambler.spi.QuadraticCriterion;
import org.descrambler.spi.Side;
import org.descrambler.spi.StopReason;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Solves one tap: the layer itself, its shuffled control, and the two halves of the data. */
public final class TapSolver {

  private static final List<String> ALL = List.of(TapMoments.FIRST, TapMoments.SECOND);
  private final TapMatrices input;
  private final Tap tap;
  private final int width;
  private final Settings settings;
  private final Criterion criterion;
  private final Solvers solvers;
  private final @Nullable TapMoments moments;

  private final DMatrixRMaj weights;
  private final @Nullable AffineMap affineMap;
  private final @Nullable ResolvedReference reference;
  private final @Nullable ReferenceMatching matching;

  /** Present if the closed form applies, which spares the control and the halves their own P. */
  private final @Nullable BrockettSolver closedForm;

  /** The same for a Procrustes problem. */
  private final boolean procrustes;

  private final SpillStore store;

  private final List<String> notes = new ArrayList<>();

  /** What the taps of a run share. */
  public record Context(
      Settings settings,
      SolverKind method,
      SpillStore store,
      Optional<ResolvedReference> reference,
      Map<Integer, BrockettSolver> closedForms) {
    public Context(
        Settings settings,
        SolverKind method,
        SpillStore store,
        Optional<ResolvedReference> reference) {
      this(settings, method, store, reference, new ConcurrentHashMap<>());
    }
  }

  public TapSolver(TapMatrices input, Context context) {
    this.input = input;
    tap = input.tap();
    weights = input.weights();
    width = weights.numRows;
    moments = input.moments();
    store = context.store();
    settings = context.settings();
    criterion = settings.criterion;
    solvers = new Solvers(context.method(), criterion);
    affineMap = moments != null && moments.ofInput() ? AffineMap.of(weights, input.bias()) : null;
    if (moments != null && moments.count() == 0)
      throw new InputException("Every step at %s is masked out. Check the masks.", tap);
    reference = context.reference().orElse(null);
    matching =
        reference == null
            ? null
            : new ReferenceMatching(reference, requireNonNull(cross(ALL)), width);
    boolean exact = context.method() == SolverKind.EXACT && settings.supplied.isEmpty();
    closedForm =
        exact && criterion instanceof QuadraticCriterion quadratic
            ? context
                .closedForms()
                .computeIfAbsent(width, key -> new BrockettSolver(quadratic, width))
            : null;
    procrustes = exact && criterion instanceof ProcrustesCriterion;
  }

  public SolvedTap solve() {
    TapProblem problem = problem(weights, affineMap, ALL);
    SolvedTap.Signals signals = signals(problem);
    if (input.response() != null)
      problem = problem.withSensitivities(requireNonNull(matching).reduce(input.response()));
    Solution solution = solution(problem);
    Solution.Search search = solution.search();
    if (search.stop() == StopReason.ITERATION_LIMIT || search.stop() == StopReason.TIME_LIMIT)
      notes.add(
          "The solver at %s stopped at its %s, after %s iterations, short of an optimum."
              .formatted(tap, search.stop(), search.iterations()));
    boolean stuck = search.stop() == StopReason.STALLED || search.iterations() == 0;
    if (stuck
        && search.solver().equals("cayley")
        && GradientProbe.isWrong(criterion.objective(problem), problem.width()))
      notes.add(
          "The solver at %s stalled, since the gradient of the criterion %s disagrees with its values. Test it with GradientCheck."
              .formatted(tap, criterion.name()));
    if (input.response() != null)
      ResponseSolver.shortfall(tap, problem, solution.p(), requireNonNull(matching).axis())
          .ifPresent(notes::add);
    if (criterion.matchesNeurons()
        && search.stop() == StopReason.SUPPLIED
        && solution.after() < 0.5 * solution.bound().orElse(0))
      notes.add(
          "The saved rotation at %s reaches under half of the best match, so its neurons do not stand for %s here. Run explain on this model and data."
              .formatted(tap, reference));
    boolean checked = settings.control && settings.supplied.isEmpty();
    SolvedTap.Checks checks = checked ? checks(solution, problem) : SolvedTap.Checks.NONE;
    return new SolvedTap(
        tap, solution.score(), weights(solution.p()), signals, checks, matched(), notes);
  }

  /**
   * From P itself, so that the saved rotation gives the same export, bit for bit. The next layers'
   * weights take P⁻¹.
   */
  private SolvedTap.Weights weights(DMatrixRMaj p) {
    Supplier<DMatrixRMaj> kept = store.put(p);
    boolean orthogonal = input.response() == null;
    DMatrixRMaj dual = orthogonal ? p : Matrices.transpose(Backends.algebra().inverse(p));
    DMatrixRMaj descrambled = Matrices.times(tap.side() == Side.PRE ? p : dual, weights);
    return new SolvedTap.Weights(
        kept, orthogonal ? kept : store.put(dual), stored(weights), stored(descrambled));
  }

  private Supplier<DMatrixRMaj> stored(DMatrixRMaj likeWeights) {
    return store.put(asLayer(likeWeights));
  }

  private DMatrixRMaj asLayer(DMatrixRMaj likeWeights) {
    return tap.side() == Side.PRE ? likeWeights : Matrices.transpose(likeWeights);
  }

  private SolvedTap.@Nullable Matched matched() {
    if (matching == null || !criterion.matchesNeurons()) return null;
    List<String> absent = matching.absent(requireNonNull(cross(ALL)));
    if (!absent.isEmpty())
      notes.add(
          "These values of %s never vary, so their neurons stand for nothing: %s."
              .formatted(
                  reference, String.join(", ", absent.subList(0, Math.min(10, absent.size())))));
    // The first layer's opposite side is the model's input, which has an axis of its own.
    List<String> names = affineMap == null ? List.of(TapMoments.OPPOSITE) : ALL;
    CrossMoments cross = input.oppositeSide() ? cross(names) : null;
    if (cross == null) return new SolvedTap.Matched(matching.axis(), null);
    ReferenceMatching opposite =
        new ReferenceMatching(requireNonNull(reference), cross, weights.numCols);
    Supplier<DMatrixRMaj> p =
        store.put(
            OppositeSideRotation.rotation(
                Matrices.transpose(weights),
                requireNonNull(moments).get(SignalMoments.class, names),
                opposite.relate(cross),
                settings.group));
    return new SolvedTap.Matched(
        matching.axis(), new SolvedTap.OppositeSide(opposite.axis(), p, p));
  }

  /** The cross-moment on the rows of the named statistics. */
  private @Nullable CrossMoments cross(List<String> names) {
    return requireNonNull(moments)
        .get(CrossMoments.class, names.stream().map(requireNonNull(reference)::with).toList());
  }

  private SolvedTap.Signals signals(TapProblem problem) {
    if (moments == null) return new SolvedTap.Signals(0, new DMatrixRMaj(0, width), null);
    long count = moments.count();

    if (count < width)
      notes.add(
          "%s has %s neurons but only %s signals, so the weights settle what the data leaves open."
              .formatted(tap, width, count));
    return new SolvedTap.Signals(
        count,
        affineMap == null ? moments.examples() : affineMap.apply(moments.examples()),
        input.inputs() == null ? null : problem.principal().keptIn(store));
  }

  private Solution solution(TapProblem problem) {
    DMatrixRMaj supplied = settings.supplied.get(tap);
    if (supplied != null) return solvers.score(problem, supplied, limits("Scoring"));
    if (closedForm != null) return closedForm.solve(problem);
    return solvers.solve(problem, settings.initial.get(tap), limits("Solving"));
  }

  /**
   * The response has no control: a model with shuffled weights has other sensitivities, and they
   * would be shown as faithfully.
   */
  private SolvedTap.Checks checks(Solution solution, TapProblem problem) {
    boolean hasControl =
        moments == null
            || affineMap != null
            || moments.statistics().containsKey(TapMoments.CONTROL);
    Optional<Significance> significance =
        hasControl ? RandomisationTest.test(asLayer(weights), input.inputs()) : Optional.empty();
    Control.Verdict verdict =
        significance.map(Significance::verdict).orElse(Control.Verdict.NO_DIFFERENT);
    SolvedTap.Shuffled control =
        hasControl && input.response() == null
            ? control(ratio(solution.after(), problem), verdict)
            : null;
    HeldOut halves = heldOut(solution.p());
    Prediction prediction = halves.prediction();
    return new SolvedTap.Checks(
        control,
        significance.orElse(null),
        halves.validation(),
        prediction == null || Double.isNaN(prediction.rSquared()) ? null : prediction);
  }

  private SolvedTap.Shuffled control(double trained, Control.Verdict verdict) {
    DMatrixRMaj shuffled = TapMoments.shuffled(weights);
    TapProblem problem =
        affineMap == null
            ? problem(shuffled, null, List.of(TapMoments.CONTROL))
            : problem(shuffled, AffineMap.of(shuffled, input.bias()), ALL);
    if (closedForm != null) {
      Control numbers = new Control(trained, ratio(closedForm.optimum(problem), problem), verdict);
      return new SolvedTap.Shuffled(numbers, stored(closedForm.descrambledWeights(problem)));
    }
    if (procrustes) {
      ProcrustesSolver best = new ProcrustesSolver(problem);
      return new SolvedTap.Shuffled(
          new Control(trained, best.value(problem), verdict), stored(best.weights()));
    }
    Solution solution = solvers.solve(problem, null, limits("Solving the control of"));
    Control numbers = new Control(trained, ratio(solution.after(), problem), verdict);
    return new SolvedTap.Shuffled(numbers, stored(Matrices.times(solution.p(), shuffled)));
  }

  private record HeldOut(@Nullable Validation validation, @Nullable Prediction prediction) {}

  /**
   * Solves on one half of the samples, and scores on the other. The response fits nothing to them,
   * so its own P serves.
   */
  private HeldOut heldOut(DMatrixRMaj p) {
    if (moments == null || ALL.stream().mapToLong(moments::count).anyMatch(count -> count == 0))
      return new HeldOut(null, null);
    TapProblem first = problem(weights, affineMap, List.of(TapMoments.FIRST));
    TapProblem second = problem(weights, affineMap, List.of(TapMoments.SECOND));
    if (input.response() != null)
      return new HeldOut(null, ReferenceMatching.predict(p, first, second));
    if (closedForm != null) return new HeldOut(closedForm.validate(first, second), null);
    if (procrustes) {
      ProcrustesSolver best = new ProcrustesSolver(first);
      return new HeldOut(
          new Validation(best.value(first), best.value(second), new double[0]),
          ReferenceMatching.predict(best.reducedRotation(), first.reduced(), second.reduced()));
    }
    Solution solution =
        solvers.solve(first, settings.initial.get(tap), limits("Solving half the samples of"));
    double heldOut = criterion.objective(second).evaluate(solution.p()).value();
    Prediction prediction =
        criterion.matchesNeurons() ? ReferenceMatching.predict(solution.p(), first, second) : null;
    return new HeldOut(new Validation(solution.after(), heldOut, new double[0]), prediction);
  }

  /** The problem of some weights, on the rows of the named statistics. */
  private TapProblem problem(DMatrixRMaj w, @Nullable AffineMap map, List<String> names) {
    SignalMoments gathered = moments == null ? null : moments.get(SignalMoments.class, names);
    List<SignalSpool> rows =
        names.stream().filter(input.spools()::containsKey).map(input.spools()::get).toList();
    TapProblem.Related related =
        matching == null ? null : matching.relate(requireNonNull(cross(names)));
    return new TapProblem(
        w,
        tap.side() == Side.PRE ? 0 : settings.nextWeight,
        new TapProblem.Signals(gathered, map, rows, related));
  }

  private SolverLimits limits(String stage) {
    return new SolverLimits(
        settings.iterations, settings.timeLimit, settings.monitor, stage + " " + tap);
  }

  private double ratio(double value, TapProblem problem) {
    double trace = problem.trace(criterion);
    return trace > 0 ? value / trace : 0;
  }
}
