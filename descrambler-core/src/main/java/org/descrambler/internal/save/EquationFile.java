package org.descrambler.internal.save;

import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.Provenance;
import org.descrambler.internal.equation.Absence;
import org.descrambler.internal.equation.Closeness;
import org.descrambler.internal.equation.EquationSentences;
import org.descrambler.internal.equation.Feature;
import org.descrambler.internal.equation.ModelEquations;
import org.descrambler.internal.equation.OutputEquation;
import org.descrambler.internal.equation.Scores;
import org.descrambler.internal.equation.Tested;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.expression.Size;
import org.descrambler.support.Json;

/** equation.json. */
public final class EquationFile {
  public static final String NAME = "equation.json";
  static final int FORMAT = 1;

  private EquationFile() {}

  public static JsonObject describe(ModelEquations all, int effort, Provenance provenance) {
    return Json.with("format", FORMAT)
        .with("equations", all.entries().stream().map(EquationFile::describe).toList())
        .with("missing", all.absences().stream().map(EquationFile::describe).toList())
        .with("effort", effort)
        .with("provenance", ResultFile.describe(provenance))
        .build();
  }

  private static Json.Members describe(Absence absence) {
    return Json.with("output", absence.output())
        .with("reason", absence.reason())
        .with("sentence", absence.sentence());
  }

  private static Json.Members describe(ModelEquations.Entry entry) {
    OutputEquation found = entry.found();
    Tested chosen = found.chosen();
    Closeness closeness = chosen.closeness();
    return Json.with("output", found.output())
        .with("expression", found.print(chosen))
        .with("symbols", symbols(found, chosen))
        .with("size", Size.of(chosen.expression()))
        .with("approximation", chosen.isApproximation())
        .with("rSquared", closeness.rSquared())
        .with("rSquaredInterval", List.of(closeness.interval().low(), closeness.interval().high()))
        .with("typicalError", closeness.typicalError())
        .with("sameClass", entry.scores().sameClass())
        .with("targets", entry.scores().targets().map(EquationFile::describe))
        .with("constants", found.constants(chosen).stream().map(EquationFile::describe).toList())
        .with("rival", found.rival().map(rival -> describe(found, rival)))
        .with("front", found.front().stream().map(own -> describe(found, own)).toList())
        .with("sentences", EquationSentences.of(entry, chosen))
        .with("testRows", Arrays.stream(found.rows().numbers()).sorted().boxed().toList());
  }

  private static Json.Members describe(Scores.OnTargets scores) {
    return Json.with("measure", scores.classified() ? "accuracy" : "rSquared")
        .with("equation", scores.equation())
        .with("model", scores.model());
  }

  static Json.Members describe(OutputEquation found, Tested own) {
    return Json.with("expression", found.print(own))
        .with("symbols", symbols(found, own))
        .with("size", Size.of(own.expression()))
        .with("rSquared", own.closeness().rSquared());
  }

  private static Map<String, Json.Members> symbols(OutputEquation found, Tested own) {
    Map<String, Json.Members> symbols = new LinkedHashMap<>();
    for (int j : own.expression().columns()) {
      Feature feature = found.features().get(j);
      Interval range = found.ranges().get(j);
      symbols.put(
          feature.symbol(),
          Json.with("column", feature.column())
              .with("category", feature.category())
              .with("low", range.low())
              .with("high", range.high())
              .with("fill", feature.fill()));
    }
    return symbols;
  }

  private static Json.Members describe(OutputEquation.Printed constant) {
    return Json.with("value", constant.value())
        .with("low", constant.low())
        .with("high", constant.high());
  }
}
