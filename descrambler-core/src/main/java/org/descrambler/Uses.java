package org.descrambler;

import java.util.List;
import java.util.OptionalDouble;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.internal.uses.ModelUses;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.spi.InputException;
import org.ejml.data.DMatrixRMaj;

/**
 * What a model really uses, found by running it on changed samples. Arrays are returned as copies.
 *
 * <pre>{@code
 * Uses uses = Descrambler.open(model).explain(samples).uses().orElseThrow();
 * uses.findings().forEach(finding -> System.out.println(finding.sentence()));
 * }</pre>
 */
public final class Uses {
  private final ModelUses found;

  Uses(ModelUses found) {
    this.found = found;
  }

  /**
   * The mean of ∂output/∂input over the samples, outputs x inputs, in the user's units. A {@link
   * #discrete} input has zeros.
   */
  public DMatrixRMaj response() {
    return found.response().copy();
  }

  /** What the rows of the response are. */
  public Axis outputAxis() {
    return found.outputAxis();
  }

  /** What its columns are. Several inputs of a model stand side by side. */
  public Axis inputAxis() {
    return found.table().axis();
  }

  /**
   * What is differentiated: the output's name, or for a classifier the scale of its scores, such as
   * "log-odds of spam".
   */
  public String quantity() {
    return found.quantity();
  }

  /** The name of each input, as the data has it. */
  public List<String> inputs() {
    return found.table().names();
  }

  /** Each input's share of what moves the output. The shares sum to 1. */
  public double[] importance() {
    return found.importance().shares().clone();
  }

  /** Each input's standard deviation over the samples. */
  public double[] deviations() {
    return found.table().deviations().clone();
  }

  /**
   * The indices of the inputs that have no slope: integers, categories, and all inputs of a step
   * function.
   */
  public List<Integer> discrete() {
    return found.discrete();
  }

  /** The few combinations of the inputs that keep the output; empty if no such set holds. */
  public List<Variable> variables() {
    return found.formula().map(Formula::variables).orElse(List.of());
  }

  /** The {@link #variables}; or else those that give most of the output, but not all. */
  public List<Variable> leadingVariables() {
    return found.leadingVariables();
  }

  /**
   * The share of the output's variance that the model keeps when it is run on those variables
   * alone.
   */
  public OptionalDouble rSquared() {
    return found.formula().stream().mapToDouble(Formula::rSquared).findFirst();
  }

  /** The sentences, with the most telling first. */
  public List<Statement> findings() {
    return found.findings();
  }

  /** The kinds of finding that were not sought, each with its reason. */
  public List<Skipped> skipped() {
    return found.skipped();
  }

  /** The sentences of the findings, and then one on what was not sought, if anything. */
  public List<String> sentences() {
    return found.sentences();
  }

  /**
   * For the leading columns of a table, the partial dependence: the mean output with the column set
   * to each of some values.
   */
  public List<Dependence> curves() {
    return copies(found.curves());
  }

  /**
   * For each variable, or else the leading one, its value beside the output for the same samples.
   * Of a product, it is the logarithm to base 10.
   */
  public List<Dependence> againstVariables() {
    return copies(found.scatter());
  }

  /** How this was measured, and what was sampled. */
  public String method() {
    return found.method();
  }

  private static List<Dependence> copies(List<Dependence> all) {
    return all.stream().map(Dependence::copy).toList();
  }

  /** The verdict on each column of a table. Other inputs have none. */
  public List<ColumnUse> columns() {
    return found.importance().columns();
  }

  /** That on one input, which is unknown unless it is the column of a table. */
  public ColumnUse column(String name) {
    int index = inputs().indexOf(name);
    if (index < 0)
      throw new InputException(
          "The model has no column \"%s\". Choose among: %s.", name, LogEntry.list(inputs(), 40));
    return columns().isEmpty()
        ? new ColumnUse(
            name, ColumnUse.Verdict.UNKNOWN, importance()[index], Double.NaN, Double.NaN)
        : columns().get(index);
  }

  /** The pairs of columns that interact, from the strongest on. */
  public List<Interaction> interactions() {
    return found.interactions().stream()
        .map(pair -> new Interaction(pair.inputs(), pair.share(), pair.curves().copy()))
        .toList();
  }

  /**
   * Whether a few rows so dominate the output that importance and R² are of its ranks, and curves
   * are medians.
   */
  public boolean onRanks() {
    return found.importance().onRanks();
  }

  /** The sentences, one to a line. */
  @Override
  public String toString() {
    return String.join("\n", sentences());
  }

  /**
   * What each output is multiplied by wherever they are pooled: 1, or where they differ tenfold or
   * more in scale, the reciprocal of its standard deviation.
   */
  public double[] outputWeights() {
    return found.weights().clone();
  }
}
