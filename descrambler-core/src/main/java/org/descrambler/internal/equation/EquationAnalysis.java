package org.descrambler.internal.equation;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.DoubleConsumer;
import org.descrambler.Residuals;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.ScalarOutput;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.search.Search;
import org.descrambler.internal.uses.measure.Rows;
import org.descrambler.internal.uses.rule.Dominance;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;

/** Asks a model for its equations. */
public final class EquationAnalysis {
  private static final int MOST_OUTPUTS = 8;
  private static final int STEPS = 1000;
  private static final String CHOOSE =
      " To choose one of its outputs, use descramble equation --output NAME.";

  /** How hard to search, on how many threads, and who watches. */
  public record Options(int effort, int threads, Monitor monitor) {}

  /**
   * One output of a model.
   *
   * @param residuals with the targets, if they are for this output
   */
  public record Subject(ModelFunction function, Optional<Residuals> residuals) {}

  private final Options options;
  private final List<ModelEquations.Entry> entries = new ArrayList<>();
  private final List<Absence> absences = new ArrayList<>();

  private EquationAnalysis(Options options) {
    this.options = options;
  }

  /**
   * Takes the outputs of one model, which share their samples.
   *
   * @throws InputException with an {@link Obstacle}, if the model cannot be run on changed rows
   */
  public static ModelEquations of(List<Subject> outputs, Options options) {
    Table table = outputs.get(0).function().samples();
    if (!table.isTabular()) return ModelEquations.none(Absence.Reason.NOT_A_TABLE.ofModel());
    int values =
        outputs.stream()
            .map(Subject::function)
            .mapToInt(
                own ->
                    own.outputSize() > MOST_OUTPUTS
                        ? own.outputSize()
                        : ScalarOutput.of(own).size())
            .sum();
    if (values > MOST_OUTPUTS)
      return ModelEquations.none(
          Absence.Reason.MANY_OUTPUTS.ofModel(
              values, MOST_OUTPUTS, outputs.size() > 1 ? CHOOSE : ""));
    EquationAnalysis analysis = new EquationAnalysis(options);
    outputs.forEach(analysis::add);
    return new ModelEquations(
        List.copyOf(analysis.entries), analysis.absences.stream().distinct().toList());
  }

  private void add(Subject subject) {
    ModelFunction function = subject.function();
    Rows rows;
    try {
      rows = Dominance.rows(new Perturbations(function, options.monitor()));
    } catch (InputException e) {
      String output = "the output \"" + function.output().answer().key() + "\"";
      absences.add(
          Absence.Reason.NO_RESPONSE.of(output, Obstacle.of(e, options.monitor()::note).clause));
      return;
    }
    Perturbations model = rows.typical();
    HeldOut split = HeldOut.of(model.table());
    if (split.count() < HeldOut.FEWEST_ROWS) {
      absences.add(Absence.Reason.FEW_ROWS.ofModel(split.count(), HeldOut.FEWEST_ROWS));
      return;
    }
    FeatureEffects effects = new FeatureEffects(model, split.searched());
    List<ScalarOutput> responses = ScalarOutput.of(function);
    Map<ScalarOutput, OutputEquation> found = new LinkedHashMap<>();
    for (ScalarOutput response : responses) {
      OutputSearch search =
          new OutputSearch(
              model.table(), split, response.in(model.baseline()), effects.on(response));
      run(search, response.name()).ifPresent(equation -> found.put(response, equation));
    }

    boolean classes = function.output().hasClasses();
    Scores together =
        classes && found.size() == responses.size()
            ? Scores.ofClasses(List.copyOf(found.values()), function, subject.residuals())
            : Scores.NONE;
    found.forEach(
        (response, equation) -> {
          Scores scores =
              classes
                  ? together
                  : Scores.ofValue(
                      equation, response.place(), function.output(), subject.residuals());
          entries.add(
              new ModelEquations.Entry(equation, scores, EquationCaveats.of(rows, equation)));
        });
  }

  /** Empty, with an absence added, unless an equation passes its test. */
  private Optional<OutputEquation> run(OutputSearch search, String output) {
    if (!search.varies()) return absent(Absence.Reason.CONSTANT.of(output));
    DoubleConsumer progress =
        share -> options.monitor().step("Seeking " + output, Math.round(STEPS * share), STEPS);
    OutputEquation found =
        search
            .run(output, new Search.Options(options.effort(), options.threads(), progress))
            .orElse(null);
    if (found == null) return absent(Absence.Reason.NOT_FINITE.of(output));
    Closeness closeness = found.chosen().closeness();
    if (closeness.isNear()) return Optional.of(found);
    return absent(
        Absence.Reason.NOT_NEAR.of(
            output,
            Decimals.rSquared(closeness.rSquared()),
            Decimals.rSquared(closeness.interval().low()),
            Decimals.rSquared(closeness.interval().high()),
            found.rows().model().length,
            EquationCaveats.leftOut(found).map(sentence -> " " + sentence).orElse("")));
  }

  private Optional<OutputEquation> absent(Absence why) {
    absences.add(why);
    return Optional.empty();
  }
}
