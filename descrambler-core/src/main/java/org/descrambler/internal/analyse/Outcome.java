package org.descrambler.internal.analyse;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.Quantity;
import org.descrambler.internal.algebra.Once;
import org.descrambler.internal.gather.Referent;
import org.descrambler.internal.gather.Source;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.solve.Passes;
import org.descrambler.internal.solve.Solved;

/**
 * All that a run has found, before anything is written.
 *
 * @param survey made on first use, since it runs the model
 */
public record Outcome(
    Job job,
    Source source,
    Optional<Quantity> reference,
    Supplier<Survey> survey,
    List<Analysed> taps) {
  public static Outcome of(Job job, Passes passes) {
    Source source = passes.source();
    List<Solved> solved = passes.taps();
    Optional<Quantity> reference = passes.referent().map(Referent::quantity);
    if (source.score() != null && source.task().isEmpty())
      job.note("The model was not scored on the targets, which are all the same.");
    Supplier<Survey> survey = new Once<>(() -> new Survey(job, source, reference.orElse(null)));
    // An axis that does not fit is refused now.
    if (job.settings().inputAxis != null || job.settings().outputAxis != null)
      requireNonNull(survey.get());
    Supplier<Baseline> baseline = new Once<>(() -> new Baseline(job, source, solved));
    return new Outcome(
        job,
        source,
        reference,
        survey,
        Analysed.all(solved, new Analysed.Context(job, survey, baseline)));
  }

  public List<Solved> solved() {
    return taps.stream().map(Analysed::solved).toList();
  }
}
