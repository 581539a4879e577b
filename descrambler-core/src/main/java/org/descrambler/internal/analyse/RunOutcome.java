package org.descrambler.internal.analyse;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.Cost;
import org.descrambler.Quantity;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.internal.uses.ModelUses;

/**
 * All that a run has found, before anything is written.
 *
 * @param schema inferred already, unless the run needed none
 * @param noResponse why there is nothing on what the model uses, if that was asked for
 * @param scoreInDoubt whether another order of the targets would suit the model far better, as a
 *     note says
 */
public record RunOutcome(
    ModelEvaluator model,
    SampleSummary summary,
    Optional<Quantity> reference,
    Supplier<ModelSchema> schema,
    List<AnalysedTap> taps,
    Cost cost,
    Optional<ModelUses> uses,
    Optional<String> noResponse,
    boolean scoreInDoubt) {
  public Job job() {
    return model.job();
  }

  public List<SolvedTap> solved() {
    return taps.stream().map(AnalysedTap::solved).toList();
  }
}
