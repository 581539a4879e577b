package org.descrambler.internal.analyse;

import java.util.ArrayList;
import java.util.List;
import org.descrambler.internal.equation.Absence;
import org.descrambler.internal.equation.EquationAnalysis;
import org.descrambler.internal.equation.ModelEquations;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.spi.InputException;

/** Hands a run's model to the search for equations, or says why it cannot. */
public final class EquationStep {
  private EquationStep() {}

  public static ModelEquations run(RunOutcome outcome) {
    Settings settings = outcome.job().settings();
    if (settings.effort == 0) return ModelEquations.none(Absence.Reason.NO_EFFORT.ofModel());
    if (outcome.summary().source().kind() == SampleSummary.Kind.NOISE)
      return ModelEquations.none(Absence.Reason.NO_DATA.ofModel());
    if (outcome.obstacle().isPresent())
      return ModelEquations.none(
          Absence.Reason.NO_RESPONSE.ofModel(outcome.obstacle().get().clause()));
    if (outcome.uses().filter(uses -> !uses.table().isTabular()).isPresent())
      return ModelEquations.none(Absence.Reason.NOT_A_TABLE.ofModel());
    ModelSchema schema = outcome.schema().get();
    try {
      List<EquationAnalysis.Subject> outputs = new ArrayList<>();
      for (ModelFunction function : schema.functions(outcome.table()))
        outputs.add(
            new EquationAnalysis.Subject(
                function,
                outcome
                    .summary()
                    .residuals()
                    .filter(any -> outputs.isEmpty() && schema.isScored(function))));
      return EquationAnalysis.of(
          outputs,
          new EquationAnalysis.Options(settings.effort, settings.threads, settings.monitor));
    } catch (InputException e) {
      return ModelEquations.none(
          Absence.Reason.NO_RESPONSE.ofModel(Obstacle.of(e, outcome.job()::note).clause));
    }
  }
}
