package org.descrambler.internal.analyse;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.DoubleConsumer;
import java.util.function.Supplier;
import org.descrambler.Axis;
import org.descrambler.Directions;
import org.descrambler.Fidelity;
import org.descrambler.Picture;
import org.descrambler.ReportLevel;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Finding;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.SpillStore;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.evaluate.KeptSamples;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Plan;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.internal.statistics.MomentAccumulator;
import org.descrambler.internal.statistics.Pca;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * A solved tap, with its tests. The analyses of its weights, which a run without a report does not
 * make, are computed on first use.
 */
public final class AnalysedTap {
  /**
   * About how many runs the tests of a costly model take at one tap. Those of others end soon
   * anyway.
   */
  private static final double USUAL_TRIALS = 16;

  private final SolvedTap solved;
  private final TapSite site;
  private final Supplier<Analysis> raw;
  private final Supplier<Analysis> descrambled;
  private final Optional<Supplier<Analysis>> control;
  private final SolvedTap.@Nullable OppositeSide opposite;
  private final Optional<Supplier<Analysis>> bothSides;
  private final Context context;
  private final Supplier<Shown> shown;
  private final Tested tested;

  /**
   * What all taps of a run share. The baseline throws an {@link InputException} if there is none.
   */
  public record Context(
      KeptSamples kept, Supplier<ModelSchema> schema, Supplier<Baseline> baseline) {
    public Job job() {
      return kept.model().job();
    }
  }

  /** The weights that the picture and the findings are of, and the control's. */
  private record Shown(
      Picture picture, Analysis analysis, Optional<Supplier<Analysis>> control, boolean twoSided) {}

  /** The outcome of the interventions, or why there were none. */
  private record Tested(
      Optional<Fidelity> fidelity,
      Optional<Directions> directions,
      Optional<String> obstacle,
      Supplier<List<Finding>> findings) {}

  /**
   * Tests one of a run's taps.
   *
   * @param progress is told the share of those tests that each run of the model makes
   */
  public AnalysedTap(
      SolvedTap solved, List<SolvedTap> all, Context context, DoubleConsumer progress) {
    this.context = context;
    this.solved = solved;
    opposite = opposite(solved, all, context.job().plan());
    site = context.job().plan().site(solved.tap());
    SpillStore store = context.job().store();
    raw = store.memo(() -> Analysis.of(solved.raw()));
    descrambled = store.memo(this::afterP);
    control =
        Optional.ofNullable(solved.checks().control())
            .map(shuffled -> store.memo(() -> Analysis.of(shuffled.weights().get())));
    bothSides =
        Optional.ofNullable(opposite).map(by -> store.memo(() -> turned(descrambled.get(), by)));
    shown = store.memo(() -> show(context.schema().get()));
    tested = context.job().settings().control ? test(progress) : untested(Optional.empty());
    if (context.job().settings().report != ReportLevel.NONE) requireNonNull(findings());
  }

  /** Only a rotation leaves the singular values as they were. */
  private Analysis afterP() {
    DMatrixRMaj weights = solved.weights().descrambled().get();
    return isOrthogonal() ? raw.get().rotated(weights, solved.tap().side()) : Analysis.of(weights);
  }

  public boolean isOrthogonal() {
    return context.job().isOrthogonal();
  }

  /**
   * The rotation of a post tap that feeds this pre tap, or else the one that match found for the
   * picture.
   */
  private static SolvedTap.@Nullable OppositeSide opposite(
      SolvedTap tap, List<SolvedTap> taps, Plan plan) {
    for (SolvedTap other : taps)
      if (tap.tap().side() == Side.PRE
          && other.tap().side() == Side.POST
          && plan.site(other.tap()).layer().next().contains(tap.tap().layer()))
        return new SolvedTap.OppositeSide(
            other.axis(), other.weights().p(), other.weights().dual());
    return tap.matched() == null ? null : tap.matched().opposite();
  }

  private Analysis turned(Analysis analysis, SolvedTap.OppositeSide by) {
    DMatrixRMaj w = analysis.weights();
    return Analysis.of(
        site.isPre()
            ? Matrices.timesTranspose(w, by.dual().get())
            : Matrices.times(by.p().get(), w));
  }

  private Shown show(ModelSchema schema) {
    Optional<ModelSchema.OppositeSide> known = schema.oppositeSide(site);
    if (known.isPresent()) return show(false, known.get());
    if (opposite != null)
      return show(true, new ModelSchema.OppositeSide(opposite.axis(), new double[0]));
    String name = site.isPre() ? "input of the layer" : "output of the next layer";
    return show(
        false,
        new ModelSchema.OppositeSide(
            Axis.unordered().sized(site.columns()).named(name), new double[0]));
  }

  private Shown show(boolean twoSided, ModelSchema.OppositeSide side) {
    Analysis analysis = (twoSided ? bothSides.orElseThrow() : descrambled).get();
    Axis rows = site.isPre() ? solved.axis() : side.axis();
    Axis columns = site.isPre() ? side.axis() : solved.axis();
    DMatrixRMaj w = analysis.weights();
    boolean whole = rows.size() == w.numRows && columns.size() == w.numCols;
    Picture picture =
        new Picture(
            whole ? w : Matrices.resized(w, rows.size(), columns.size()),
            rows,
            columns,
            side.spread());
    return new Shown(
        picture,
        analysis.along(rows, columns),
        control.map(
            other ->
                new Lazy<>(
                    () ->
                        (twoSided ? turned(other.get(), requireNonNull(opposite)) : other.get())
                            .along(rows, columns))),
        twoSided);
  }

  public TapSite site() {
    return site;
  }

  public SolvedTap solved() {
    return solved;
  }

  public Analysis raw() {
    return raw.get();
  }

  public Analysis descrambled() {
    return descrambled.get();
  }

  public Optional<Analysis> control() {
    return control.map(Supplier::get);
  }

  /** Those of P_out W P_inᵀ, where both are known. */
  public Optional<Analysis> bothSides() {
    return bothSides.map(Supplier::get);
  }

  public Picture picture() {
    return shown.get().picture();
  }

  /** The curve over the components, if the interventions ran. */
  public Optional<Fidelity> fidelity() {
    return tested.fidelity();
  }

  /**
   * The same over the directions that the output responds to, if what the model uses was asked for
   * too.
   */
  public Optional<Directions> directions() {
    return tested.directions();
  }

  /** Why they did not, if they were wanted. */
  public Optional<String> untested() {
    return tested.obstacle();
  }

  /**
   * What the picture's weights show and no test refutes, each marked if shuffled weights show it
   * too.
   */
  public List<Finding> findings() {
    return tested.findings().get();
  }

  /** The fidelity with other weights in place of the raw ones. */
  public double fidelity(DMatrixRMaj weights) {
    try (TapAblation ablation = ablation(() -> {})) {
      return ablation.run(weights).rSquared();
    }
  }

  private TapAblation ablation(Runnable afterEachRun) {
    return new TapAblation(context, site, solved.raw(), afterEachRun);
  }

  /** For a criterion that gathers no moments, they are those of the kept samples. */
  private Pca pca() {
    Pca gathered = solved.signals().pca();
    if (gathered != null) return gathered;
    try (MomentAccumulator sums = new MomentAccumulator(site.width())) {
      context
          .kept()
          .model()
          .signals(
              List.of(site.probe(false)),
              context.kept().batches(),
              signals -> sums.add(signals.get(0)));
      return Pca.of(sums.moments());
    }
  }

  private Tested test(DoubleConsumer progress) {
    Settings settings = context.job().settings();
    try (TapAblation ablation = ablation(() -> progress.accept(1 / USUAL_TRIALS))) {
      Pca pca = pca();
      Fidelity curve = ablation.byVariance(pca);
      Optional<Directions> directions =
          Optional.of(curve)
              .filter(any -> settings.uses)
              .map(own -> ablation.byResponse(pca, own))
              .map(
                  ranked ->
                      new Directions(
                          ranked.components(),
                          ranked.rSquared(),
                          ranked.needed(),
                          ranked.uneven()));
      // Without a report no one may ask for the findings; with one, the model is ready for them
      // now.
      if (settings.report == ReportLevel.NONE)
        return new Tested(
            Optional.of(curve), directions, Optional.empty(), new Lazy<>(() -> surviving(curve)));
      List<Finding> findings = surviving(curve, ablation);
      return new Tested(Optional.of(curve), directions, Optional.empty(), () -> findings);
    } catch (InputException e) {
      return untested(Optional.of(Obstacle.of(e, context.job()::note).clause));
    }
  }

  /** Only an intervention can say which band the layer needs. */
  private Tested untested(Optional<String> obstacle) {
    return new Tested(
        Optional.empty(),
        Optional.empty(),
        obstacle,
        new Lazy<>(
            () ->
                marked(
                    shown.get().analysis().findings().stream()
                        .filter(finding -> finding.kind() != Finding.Kind.PASS_BAND)
                        .toList())));
  }

  private List<Finding> surviving(Fidelity curve) {
    try (TapAblation ablation = ablation(() -> {})) {
      return surviving(curve, ablation);
    }
  }

  private List<Finding> surviving(Fidelity curve, TapAblation ablation) {
    return marked(
        shown
            .get()
            .analysis()
            .findings(weights -> ablation.run(scrambled(weights)).rSquared(), curve));
  }

  /** Takes weights in the picture's frame back to that of the model. */
  private DMatrixRMaj scrambled(DMatrixRMaj weights) {
    DMatrixRMaj near =
        Matrices.transposeTimes(site.isPre() ? solved.dual() : solved.p(), site.asLayer(weights));
    return site.asLayer(
        shown.get().twoSided() ? Matrices.times(near, requireNonNull(opposite).p().get()) : near);
  }

  /**
   * A second shuffle, within each column, keeps the scale of each input: what it shows comes from
   * those scales.
   */
  private List<Finding> marked(List<Finding> findings) {
    Optional<Supplier<Analysis>> shuffled = shown.get().control();
    if (shuffled.isEmpty()) return findings;
    Picture axes = picture();
    Supplier<Analysis> scaled =
        new Lazy<>(
            () ->
                Analysis.of(Matrices.shuffledByColumn(solved.raw(), new SplittableRandom(0)))
                    .along(axes.rows(), axes.columns()));
    return findings.stream()
        .map(finding -> finding.against(shuffled.get().get()))
        .map(finding -> finding.inControl() ? finding : finding.against(scaled.get()))
        .toList();
  }
}
