package org.descrambler.internal.analyse;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.internal.ensemble.EnsembleAnalysis;
import org.descrambler.internal.ensemble.EnsembleFindings;
import org.descrambler.internal.ensemble.Member;
import org.descrambler.internal.equation.EquationAnalysis;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.spi.InputException;

/** Hands the models of several runs to the analysis of their agreement. */
public final class EnsembleStep {
  private EnsembleStep() {}

  /**
   * Keeps all the models loaded meanwhile.
   *
   * @throws InputException if they cannot be compared as functions, with the reason
   */
  public static EnsembleFindings run(List<RunOutcome> outcomes, List<String> names, int effort) {
    Job job = outcomes.get(0).job();
    Settings settings = job.settings();
    Optional<EquationAnalysis.Options> search =
        outcomes.get(0).summary().source().kind() == SampleSummary.Kind.NOISE
            ? Optional.empty()
            : Optional.of(new EquationAnalysis.Options(effort, settings.threads, settings.monitor));
    outcomes.forEach(outcome -> outcome.model().hold());
    try {
      List<Member.Given> given =
          IntStream.range(0, names.size())
              .mapToObj(k -> given(outcomes.get(k), names.get(k)))
              .toList();
      return EnsembleAnalysis.of(given, search, settings.monitor);
    } catch (InputException e) {
      if (!(e.getCause() instanceof Obstacle.Met met)) throw e;
      throw new InputException(
          "One of the models cannot be compared, since %s. Use other samples.", met.clause, e);
    } finally {
      outcomes.forEach(outcome -> outcome.model().release());
    }
  }

  private static Member.Given given(RunOutcome outcome, String name) {
    if (outcome.uses().isPresent())
      return new Member.Given(name, outcome.function(), outcome.uses().get());
    throw new InputException(
        "%s cannot be compared as a function, since %s. Use another model, or other samples.",
        name, outcome.obstacle().map(Obstacle::clause).orElse("what it uses was not sought"));
  }
}
