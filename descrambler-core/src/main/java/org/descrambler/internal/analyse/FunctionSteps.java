package org.descrambler.internal.analyse;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.descrambler.internal.equation.ModelEquations;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.shapley.ExplainedRows;
import org.descrambler.internal.uses.ModelUses;
import org.descrambler.internal.uses.UsesAnalysis;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.support.Messages;

/**
 * The steps that need only a model's function: the chosen rows, what it uses, and its equations.
 */
public final class FunctionSteps {
  private FunctionSteps() {}

  /**
   * Runs those that the settings ask for, and tells each one's findings. The rows come first, so
   * that a fault in their file shows early.
   *
   * @param chosen the samples to explain, by their numbers
   */
  public static RunOutcome run(RunOutcome start, Map<Long, Batch> chosen) {
    Settings settings = start.job().settings();
    RunOutcome outcome = start;
    if (settings.explainsRows()) {
      ExplainedRows rows = RowExplainer.ofRun(start, chosen);
      rows.sentences().forEach(settings.monitor::finding);
      outcome = outcome.with(rows);
    }
    if (settings.uses) outcome = withUses(outcome);
    return settings.effort > 0 ? withEquations(outcome) : outcome;
  }

  private static RunOutcome withUses(RunOutcome outcome) {
    Job job = outcome.job();
    Monitor monitor = job.settings().monitor;
    try {
      ModelUses uses = UsesAnalysis.of(outcome.function(), outcome.summary().samples(), monitor);
      tell(uses.sentences(), uses.details(), monitor);
      return outcome.with(Optional.of(uses), Optional.empty());
    } catch (InputException e) {
      Obstacle obstacle = Obstacle.of(e, job::note).obstacle;
      Optional<String> nothing = job.plan().whyEmpty(job.network());
      if (nothing.isEmpty()) return outcome.with(Optional.empty(), Optional.of(obstacle));
      if (outcome.summary().samples() == 1) throw Messages.oneSample();
      throw new InputException(
          "%s %s Use another model, or other samples.",
          nothing.get(), RunOutcome.noResponse(obstacle), e);
    }
  }

  public static RunOutcome withEquations(RunOutcome outcome) {
    ModelEquations equations = EquationStep.run(outcome);
    tell(equations.sentences(), equations.details(), outcome.job().settings().monitor);
    return outcome.with(equations);
  }

  /** What was said already is a detail too. A warning never is. */
  private static void tell(List<String> sentences, Set<String> details, Monitor monitor) {
    Set<String> said = new HashSet<>();
    for (String sentence : sentences) {
      boolean minor = !said.add(sentence) || details.contains(sentence.strip());
      if (minor && !sentence.contains("Warning: ")) monitor.detail(sentence);
      else monitor.finding(sentence);
    }
  }
}
