package org.descrambler;

import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Finding;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.output.FileNames;
import org.descrambler.internal.solve.Solution;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.StopReason;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The outcome at one tap. Matrices are returned as copies, outputs x inputs. */
public final class TapResult {
  private final Site site;
  private final Settings settings;
  private final Solution solution;
  private final long signals;
  private final Analysis raw;
  private final Analysis descrambled;
  private final DMatrixRMaj examples;
  private final TapSolver.@Nullable Shuffled shuffled;
  private final @Nullable Analysis controlAnalysis;
  private final @Nullable Validation validation;
  private final @Nullable Analysis bothSides;

  TapResult(
      Site site,
      Settings settings,
      Solution solution,
      long signals,
      DMatrixRMaj rawWeights,
      DMatrixRMaj weights,
      DMatrixRMaj examples,
      TapSolver.@Nullable Shuffled shuffled,
      @Nullable Validation validation,
      @Nullable Analysis bothSides) {
    this.site = site;
    this.settings = settings;
    this.solution = solution;
    this.signals = signals;
    this.examples = examples;
    this.shuffled = shuffled;
    this.validation = validation;
    this.bothSides = bothSides;
    raw = Analysis.of(rawWeights);
    descrambled = raw.rotated(weights, site.tap().side());
    controlAnalysis = shuffled == null ? null : Analysis.of(shuffled.weights());
  }

  /** Gives P_out W P_inᵀ to each pre tap whose layer's input is tapped too. */
  static List<TapResult> withBothSides(List<TapResult> taps) {
    return taps.stream()
        .map(
            tap ->
                taps.stream()
                    .filter(
                        feeding ->
                            tap.site.isPre()
                                && !feeding.site.isPre()
                                && feeding.site.layer().next().contains(tap.tap().layer()))
                    .findFirst()
                    .map(
                        feeding ->
                            new TapResult(
                                tap.site,
                                tap.settings,
                                tap.solution,
                                tap.signals,
                                tap.raw.weights(),
                                tap.descrambled.weights(),
                                tap.examples,
                                tap.shuffled,
                                tap.validation,
                                Analysis.of(
                                    Backends.algebra()
                                        .multiply(
                                            tap.descrambled.weights(), false, feeding.p(), true))))
                    .orElse(tap))
        .toList();
  }

  public Tap tap() {
    return site.tap();
  }

  /** The layer's place among the dense layers, from 1. */
  public int layerNumber() {
    return site.number();
  }

  /** d, the number of neurons. */
  public int width() {
    return site.width();
  }

  public Criterion criterion() {
    return settings.criterion;
  }

  /** The algorithm: exact, polar, cayley, assignment, ordering, or saved. */
  public String solver() {
    return solution.solver();
  }

  /** P, d x d. The descrambled signal is P s. */
  public DMatrixRMaj rotation() {
    return p().copy();
  }

  /** The objective at P = I. */
  public double before() {
    return solution.before();
  }

  /** The objective at P. */
  public double after() {
    return solution.after();
  }

  /** The proven limit of the objective, if one is known. */
  public OptionalDouble bound() {
    return optional(solution.bound());
  }

  /** |after − bound| as a share of the larger of the two. */
  public OptionalDouble gap() {
    return bound().stream()
        .map(
            bound ->
                bound == after()
                    ? 0
                    : Math.abs(after() - bound) / Math.max(Math.abs(after()), Math.abs(bound)))
        .findFirst();
  }

  public StopReason stopReason() {
    return solution.stop();
  }

  public int iterations() {
    return solution.iterations();
  }

  /** The norm of the gradient where the Cayley solver stopped. */
  public OptionalDouble gradientNorm() {
    return optional(solution.gradientNorm());
  }

  /** How many signals were gathered; leading axes such as time count too. */
  public long signals() {
    return signals;
  }

  /** P W at a pre tap; W_next Pᵀ at a post tap, with several next layers stacked. */
  public DMatrixRMaj weights() {
    return descrambled.weights().copy();
  }

  /** The same weights before the rotation. */
  public DMatrixRMaj rawWeights() {
    return raw.weights().copy();
  }

  /** The first few signals, one per row; none for criteria of weights alone. */
  public DMatrixRMaj rawExamples() {
    return examples.copy();
  }

  /** The same signals, descrambled. */
  public DMatrixRMaj examples() {
    return Backends.algebra().multiply(examples, false, p(), true);
  }

  public Optional<Control> control() {
    return Optional.ofNullable(shuffled).map(TapSolver.Shuffled::control);
  }

  public Optional<Validation> validation() {
    return Optional.ofNullable(validation);
  }

  /** The analyses of {@link #weights()}. */
  public Analysis analysis() {
    return descrambled;
  }

  /** The analyses of {@link #rawWeights()}. */
  public Analysis rawAnalysis() {
    return raw;
  }

  /** The analyses of the shuffled layer, descrambled in the same way. */
  public Optional<Analysis> controlAnalysis() {
    return Optional.ofNullable(controlAnalysis);
  }

  /** The analyses of P_out W P_inᵀ, at a pre tap whose layer's input is tapped too. */
  public Optional<Analysis> bothSides() {
    return Optional.ofNullable(bothSides);
  }

  /** What the descrambled weights show, each marked if the control shows it too. */
  public List<Finding> findings() {
    return descrambled.findings().stream()
        .map(finding -> controlAnalysis().map(finding::against).orElse(finding))
        .toList();
  }

  /** The folder, within a saved result, that holds this tap's files. */
  public String directory() {
    return FileNames.directory(site.number(), site.tap());
  }

  Site site() {
    return site;
  }

  DMatrixRMaj p() {
    return solution.p();
  }

  private static OptionalDouble optional(@Nullable Double value) {
    return value == null ? OptionalDouble.empty() : OptionalDouble.of(value);
  }
}
