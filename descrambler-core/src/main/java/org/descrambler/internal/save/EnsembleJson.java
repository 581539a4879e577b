package org.descrambler.internal.save;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.descrambler.Provenance;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.ensemble.EnsembleFindings;
import org.descrambler.internal.ensemble.SharedEquations;
import org.descrambler.internal.equation.OutputEquation;
import org.descrambler.support.Json;

/** The members and their agreement in compare.json. */
public final class EnsembleJson {
  private EnsembleJson() {}

  /** One member, of which only the run is known if the models were not compared as functions. */
  public static Json.Members member(
      String name, RunOutcome outcome, Provenance provenance, Optional<EnsembleFindings> found) {
    Optional<EnsembleFindings.Standing> standing =
        found.stream()
            .flatMap(all -> all.members().stream())
            .filter(own -> own.name().equals(name))
            .findFirst();
    return Json.with("name", name)
        .with("odd", standing.map(EnsembleFindings.Standing::odd))
        .with("agreement", standing.map(EnsembleFindings.Standing::agreement))
        .with(
            "importance",
            standing.map(own -> byName(found.orElseThrow().table().names(), own.importance())))
        .with("task", outcome.summary().task().map(ResultFile::describe))
        .with("provenance", ResultFile.describe(provenance));
  }

  private static Map<String, Double> byName(List<String> names, double[] values) {
    Map<String, Double> named = new LinkedHashMap<>();
    names.forEach(name -> named.put(name, values[named.size()]));
    return named;
  }

  public static Json.Members describe(EnsembleFindings found) {
    return Json.with("sentences", found.sentences())
        .with("outputs", found.outputs())
        .with("differingRows", found.differing().stream().map(EnsembleJson::describe).toList())
        .with("equations", found.equations().found().stream().map(EnsembleJson::describe).toList());
  }

  private static Json.Members describe(EnsembleFindings.Row row) {
    return Json.with("row", row.number())
        .with(
            "members",
            Arrays.stream(row.answers().get2DData())
                .map(own -> Arrays.stream(own).boxed().toList())
                .toList());
  }

  private static Json.Members describe(SharedEquations.Shared shared) {
    OutputEquation mean = shared.mean().found();
    List<Json.Members> constants = new ArrayList<>();
    for (SharedEquations.Spread own : shared.constants()) {
      int place = constants.size();
      constants.add(
          Json.with("name", own.name())
              .with("value", own.value())
              .with("low", own.range().low())
              .with("high", own.range().high())
              .with("members", shared.fits().stream().map(fit -> fit.constants()[place]).toList()));
    }
    return EquationFile.describe(mean, mean.chosen())
        .with("output", mean.output())
        .with("approximation", mean.chosen().isApproximation())
        .with("constants", constants)
        .with(
            "members",
            shared.fits().stream()
                .map(
                    fit ->
                        Json.with("expression", fit.expression()).with("rSquared", fit.rSquared()))
                .toList());
  }
}
