package org.descrambler.internal.analyse;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.Quantity;
import org.descrambler.internal.batches.TableRows;
import org.descrambler.internal.equation.ModelEquations;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.evaluate.NetworkFunction;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.internal.shapley.ExplainedRows;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.internal.uses.ModelUses;

/**
 * All that a run has found, before anything is written.
 *
 * @param schema inferred already, unless the run needed none
 * @param table the rows that stand for the samples, if those are a table
 */
public record RunOutcome(
    ModelEvaluator model,
    SampleSummary summary,
    Optional<Quantity> reference,
    Supplier<ModelSchema> schema,
    Optional<TableRows.Filled> table,
    List<AnalysedTap> taps,
    Answers answers) {
  /**
   * What the model's function has shown. Each part is empty unless it was asked for.
   *
   * @param obstacle why there is nothing on what the model uses
   */
  public record Answers(
      Optional<ModelUses> uses,
      Optional<Obstacle> obstacle,
      Optional<ModelEquations> equations,
      Optional<ExplainedRows> rows) {
    public static final Answers NONE =
        new Answers(Optional.empty(), Optional.empty(), Optional.empty(), Optional.empty());
  }

  /** The sentence that stands in place of what the model uses. */
  public static String noResponse(Obstacle obstacle) {
    return "The model has no response to show, since %s.".formatted(obstacle.clause());
  }

  public RunOutcome with(Optional<ModelUses> found, Optional<Obstacle> whyNot) {
    return with(new Answers(found, whyNot, equations(), rows()));
  }

  public RunOutcome with(ModelEquations found) {
    return with(new Answers(uses(), obstacle(), Optional.of(found), rows()));
  }

  public RunOutcome with(ExplainedRows found) {
    return with(new Answers(uses(), obstacle(), equations(), Optional.of(found)));
  }

  private RunOutcome with(Answers other) {
    return new RunOutcome(model, summary, reference, schema, table, taps, other);
  }

  public RunOutcome with(List<AnalysedTap> tested) {
    return new RunOutcome(model, summary, reference, schema, table, tested, answers);
  }

  public Optional<ModelUses> uses() {
    return answers.uses();
  }

  public Optional<Obstacle> obstacle() {
    return answers.obstacle();
  }

  public Optional<ModelEquations> equations() {
    return answers.equations();
  }

  public Optional<ExplainedRows> rows() {
    return answers.rows();
  }

  /**
   * The output that is meant, as a function of the columns. The model must be in use.
   *
   * @throws org.descrambler.spi.InputException with an {@link Obstacle}, if it is none
   */
  public NetworkFunction function() {
    return schema.get().function(table);
  }

  public Job job() {
    return model.job();
  }

  public List<SolvedTap> solved() {
    return taps.stream().map(AnalysedTap::solved).toList();
  }
}
