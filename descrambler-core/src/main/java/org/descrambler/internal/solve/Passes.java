package org.descrambler.internal.solve;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import org.descrambler.internal.gather.PassResult;
import org.descrambler.internal.gather.ReferenceResolver;
import org.descrambler.internal.gather.ResolvedReference;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;

/**
 * The solved taps of a job, from as many passes over the samples as the heap calls for.
 *
 * @param referent what the criterion related the signals to, if anything
 */
public record Passes(
    SampleSummary source, Optional<ResolvedReference> referent, List<SolvedTap> taps) {
  private static final String REMEDY =
      " Pass samples that can be read more than once, such as a file; or tap fewer layers, or raise the heap's limit.";

  /** Refuses at once samples that cannot serve as many passes as are needed. */
  public static Passes over(SampleSource samples, Job job) {
    if (!samples.repeatable() && job.memory().passes().size() > 1)
      throw new InputException(
          "The moments of all %s taps do not fit in the heap at once, and %s can be read only once.%s"
              .formatted(job.plan().sites().size(), samples.description(), REMEDY));
    return solve(job, (part, resolver) -> PassResult.from(part, samples, resolver));
  }

  public static Passes overNoise(Job job) {
    return solve(job, PassResult::fromNoise);
  }

  /** Gathers and solves each group of taps in turn. */
  private static Passes solve(Job job, BiFunction<Job, ReferenceResolver, PassResult> gather) {
    List<List<TapSite>> groups = job.memory().passes();
    if (groups.size() > 1)
      job.note(
          "The moments of all %s taps do not fit in the heap at once, so the samples are read %s times. A larger heap would be quicker."
              .formatted(job.plan().sites().size(), groups.size()));
    Passes all = one(part(job, groups, 0), part -> gather.apply(part, ReferenceResolver.OWN));
    ReferenceResolver settled = new ReferenceResolver(false, all.referent.stream().toList());
    List<SolvedTap> taps = new ArrayList<>(all.taps);
    for (int i = 1; i < groups.size(); i++)
      taps.addAll(
          one(part(job, groups, i), part -> again(all.source, () -> gather.apply(part, settled)))
              .taps);
    return new Passes(all.source, all.referent, taps);
  }

  private static Job part(Job job, List<List<TapSite>> groups, int index) {
    if (groups.size() == 1) return job;
    return job.only(groups.get(index))
        .naming(stage -> "%s, pass %s of %s".formatted(stage, index + 1, groups.size()));
  }

  /** Gathers all of a job's taps at once, and solves them. */
  public static Passes one(Job part, Function<Job, PassResult> gather) {
    try (PassResult gathered = gather.apply(part)) {
      return new Passes(
          gathered.source(), gathered.referent(part), TapSolver.solve(part, gathered));
    }
  }

  private static PassResult again(SampleSummary first, Supplier<PassResult> pass) {

    PassResult gathered;
    try {
      gathered = pass.get();
    } catch (InputException e) {
      throw new InputException(
          "The samples could not be read a second time, which this heap calls for." + REMEDY, e);
    }
    if (gathered.source().samples() == first.samples()) return gathered;
    gathered.close();
    throw new InputException(
        "The first pass had %s samples, and a later one %s.%s"
            .formatted(first.samples(), gathered.source().samples(), REMEDY));
  }
}
