package org.descrambler.internal.analyse;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.Quantity;
import org.descrambler.internal.equation.ModelEquations;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.internal.uses.ModelUses;

/**
 * All that a run has found, before anything is written.
 *
 * @param schema inferred already, unless the run needed none
 * @param equations empty unless they were asked for
 * @param obstacle why there is nothing on what the model uses, if that was asked for
 */
public record RunOutcome(
    ModelEvaluator model,
    SampleSummary summary,
    Optional<Quantity> reference,
    Supplier<ModelSchema> schema,
    List<AnalysedTap> taps,
    Optional<ModelUses> uses,
    Optional<Obstacle> obstacle,
    Optional<ModelEquations> equations) {
  /** The sentence that stands in place of what the model uses. */
  public static String noResponse(Obstacle obstacle) {
    return "The model has no response to show, since %s.".formatted(obstacle.clause());
  }

  public RunOutcome with(Optional<ModelUses> found, Optional<Obstacle> whyNot) {
    return new RunOutcome(model, summary, reference, schema, taps, found, whyNot, equations);
  }

  public RunOutcome with(List<AnalysedTap> tested) {
    return new RunOutcome(model, summary, reference, schema, tested, uses, obstacle, equations);
  }

  public RunOutcome with(ModelEquations found) {
    return new RunOutcome(
        model, summary, reference, schema, taps, uses, obstacle, Optional.of(found));
  }

  public Job job() {
    return model.job();
  }

  public List<SolvedTap> solved() {
    return taps.stream().map(AnalysedTap::solved).toList();
  }
}
