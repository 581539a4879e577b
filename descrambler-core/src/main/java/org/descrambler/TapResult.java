package org.descrambler;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Finding;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.analyse.AnalysedTap;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.internal.uses.ModelUses;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.StopReason;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;

/** The outcome at one tap. Matrices are returned as copies, outputs x inputs. */
public final class TapResult {
  final AnalysedTap analysed;
  private final SolvedTap solved;
  private final Criterion criterion;
  private final Optional<ModelUses> uses;

  TapResult(AnalysedTap analysed, Criterion criterion, Optional<ModelUses> uses) {
    this.uses = uses;
    this.analysed = analysed;
    this.criterion = criterion;
    solved = analysed.solved();
  }

  public Tap tap() {
    return solved.tap();
  }

  /** The layer's place among the dense layers, from 1. */
  public int layerNumber() {
    return analysed.site().number();
  }

  /** d, the number of neurons. */
  public int width() {
    return analysed.site().width();
  }

  public Criterion criterion() {
    return criterion;
  }

  /** The algorithm: exact, polar, cayley, assignment, ordering, or saved. */
  public String solver() {
    return solved.solution().search().solver();
  }

  /** P, d x d. The descrambled signal is P s. */
  public DMatrixRMaj rotation() {
    return solved.p().copy();
  }

  /** P⁻¹, which is Pᵀ if P {@link #isOrthogonal}. */
  public DMatrixRMaj inverse() {
    return Matrices.transpose(solved.dual());
  }

  /**
   * Whether P is a rotation, a reflection or a permutation, as it is for every criterion but {@link
   * Criteria#response}.
   */
  public boolean isOrthogonal() {
    return analysed.isOrthogonal();
  }

  /** The objective at P = I. */
  public double before() {
    return solved.solution().before();
  }

  /** The objective at P. */
  public double after() {
    return solved.solution().after();
  }

  /** The proven limit of the objective, if one is known. */
  public OptionalDouble bound() {
    return solved.solution().bound();
  }

  /** |after − bound| as a share of the larger of the two. */
  public OptionalDouble gap() {
    return solved.solution().gap();
  }

  public StopReason stopReason() {
    return solved.solution().search().stop();
  }

  public int iterations() {
    return solved.solution().search().iterations();
  }

  /** The norm of the gradient where the Cayley solver stopped. */
  public OptionalDouble gradientNorm() {
    return solved.solution().search().gradientNorm();
  }

  /** How many signals were gathered; leading axes such as time count too. */
  public long signals() {
    return solved.signals().count();
  }

  /** P W at a pre tap; W_next P⁻¹ at a post tap, with several next layers stacked. */
  public DMatrixRMaj weights() {
    return analysis().weights().copy();
  }

  /** The same weights before the rotation. */
  public DMatrixRMaj rawWeights() {
    return rawAnalysis().weights().copy();
  }

  /** The first few signals, one per row; none for criteria of weights alone. */
  public DMatrixRMaj rawExamples() {
    return solved.signals().examples().copy();
  }

  /** The same signals, descrambled. */
  public DMatrixRMaj examples() {
    return solved.examples();
  }

  public Optional<Control> control() {
    return Optional.ofNullable(solved.checks().control()).map(SolvedTap.Shuffled::numbers);
  }

  public Optional<Validation> validation() {
    return Optional.ofNullable(solved.checks().validation());
  }

  /** The analyses of {@link #weights()}. */
  public Analysis analysis() {
    return analysed.descrambled();
  }

  /** The analyses of {@link #rawWeights()}. */
  public Analysis rawAnalysis() {
    return analysed.raw();
  }

  /** The analyses of the shuffled layer, descrambled in the same way. */
  public Optional<Analysis> controlAnalysis() {
    return analysed.control();
  }

  /**
   * The analyses of P_out W P_in⁻¹: between hidden layers under match, and at a pre tap whose
   * layer's input is tapped too.
   */
  public Optional<Analysis> bothSides() {
    return analysed.bothSides();
  }

  /**
   * The test behind the control's verdict; empty without the control, and for weights of one row or
   * column.
   */
  public Optional<Significance> significance() {
    return solved.significance();
  }

  /**
   * How many components of the signal the model needs; empty without the controls, and where {@link
   * #untested} says why.
   */
  public Optional<Fidelity> fidelity() {
    return analysed.fidelity();
  }

  /**
   * How many directions of the signal the model needs; empty where {@link #fidelity} is, and
   * without {@link Descrambler#uses}.
   */
  public Optional<Directions> directions() {
    return analysed.directions();
  }

  /**
   * The cosine between the {@link #picture} and the model's response, with each column scaled by
   * the spread of its input. Empty unless the layer reads the input, its neurons are matched to the
   * output, and there is a response.
   */
  public OptionalDouble agreementWithResponse() {
    return uses.isEmpty() || matched() == 0
        ? OptionalDouble.empty()
        : uses.get().agreement(analysed.picture());
  }

  /** Why no intervention could run here, if none could. */
  public Optional<String> untested() {
    return analysed.untested();
  }

  /**
   * An intervention of your own: the R² of the model's outputs, with other weights in place of
   * {@link #rawWeights()}. The bias makes up for the mean of what they leave out.
   *
   * @throws InputException if no intervention can run here
   */
  public double fidelityWith(DMatrixRMaj weights) {
    DMatrixRMaj raw = rawAnalysis().weights();
    if (weights.numRows != raw.numRows || weights.numCols != raw.numCols)
      throw new InputException(
          "The weights at %s are %s x %s. Give a matrix of that shape.",
          tap(), raw.numRows, raw.numCols);
    if (fidelity().isEmpty())
      throw new InputException(
          "No intervention can run at %s: %s.",
          tap(), untested().orElse("the controls are off; turn them on"));
    return analysed.fidelity(weights);
  }

  /**
   * How well the matched neurons predict the reference on held-out samples; empty for other
   * criteria, and without the controls.
   */
  public Optional<Prediction> prediction() {
    return Optional.ofNullable(solved.checks().prediction());
  }

  /**
   * How many of the first neurons stand for a value of the reference; 0 unless the criterion {@link
   * Criterion#matchesNeurons}. A longer reference was reduced to that many.
   */
  public int matched() {
    return solved.matched() == null ? 0 : solved.axis().size();
  }

  /** The weights with their axes, as the report draws them. */
  public Picture picture() {
    Picture own = analysed.picture();
    return new Picture(own.weights().copy(), own.rows(), own.columns(), own.spread().clone());
  }

  /**
   * What the weights of the picture show and no intervention refutes, each marked if shuffled
   * weights show it too.
   */
  public List<Finding> findings() {
    return analysed.findings();
  }

  /** The folder, within a saved result, that holds this tap's files. */
  public String directory() {
    return analysed.site().directory();
  }

  /** One line, such as "fc1 (pre), 80 neurons: smoothness 4.850e+09 -> 1690 (exact)". */
  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "%s, %d neuron%s: %s %.4g -> %.4g (%s)",
        tap(),
        width(),
        width() == 1 ? "" : "s",
        criterion.name(),
        before(),
        after(),
        solver());
  }
}
