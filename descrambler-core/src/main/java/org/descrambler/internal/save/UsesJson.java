package org.descrambler.internal.save;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.descrambler.ColumnUse;
import org.descrambler.Dependence;
import org.descrambler.Interaction;
import org.descrambler.Statement;
import org.descrambler.Variable;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.files.StoredFormats;
import org.descrambler.internal.uses.ModelUses;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.support.Json;

/** The field {@code uses} of result.json. */
final class UsesJson {
  private UsesJson() {}

  /**
   * Empty if it was not asked for. Where the model has no response, the lists are empty and {@code
   * unavailable} says why.
   */
  static Optional<Json.Members> describe(RunOutcome outcome) {
    if (outcome.uses().isEmpty())
      return outcome
          .obstacle()
          .map(
              obstacle ->
                  Json.with("inputs", List.of())
                      .with("importance", List.of())
                      .with("columns", List.of())
                      .with("interactions", List.of())
                      .with("variables", List.of())
                      .with("rSquared", null)
                      .with("findings", List.of())
                      .with(
                          "skipped",
                          List.of(skipped(Statement.Kind.IMPORTANCE, obstacle, obstacle.clause())))
                      .with("unavailable", RunOutcome.noResponse(obstacle)));
    ModelUses uses = outcome.uses().get();
    return Optional.of(
        Json.with("inputs", uses.table().names())
            .with("importance", numbers(uses.importance().shares()))
            .with("columns", uses.importance().columns().stream().map(UsesJson::describe).toList())
            .with("onRanks", uses.importance().onRanks())
            .with("setAside", uses.importance().setAside())
            .with("interactions", uses.interactions().stream().map(UsesJson::describe).toList())
            .with(
                "leadingVariables",
                uses.leadingVariables().stream().map(UsesJson::describe).toList())
            .with(
                "variables",
                uses.formula().stream()
                    .flatMap(formula -> formula.variables().stream())
                    .map(UsesJson::describe)
                    .toList())
            .with("rSquared", uses.formula().map(Formula::rSquared))
            .with("findings", uses.findings().stream().map(UsesJson::describe).toList())
            .with(
                "skipped",
                uses.skipped().stream()
                    .map(each -> skipped(each.kind(), each.reason(), each.explanation()))
                    .toList())
            .with("unavailable", null)
            .with("quantity", uses.quantity())
            .with("outputs", StoredFormats.describe(uses.outputAxis()))
            .with("deviations", numbers(uses.table().deviations()))
            .with("discrete", uses.discrete())
            .with("curves", uses.curves().stream().map(UsesJson::describe).toList())
            .with("method", uses.method()));
  }

  private static Json.Members skipped(Statement.Kind kind, Enum<?> cause, String reason) {
    return Json.with("kind", kind)
        .with("reason", reason)
        .with("cause", cause.name().toLowerCase(Locale.ROOT).replace('_', '-'));
  }

  private static Json.Members describe(ColumnUse column) {
    return Json.with("name", column.name())
        .with("verdict", column.verdict())
        .with("error", column.error())
        .with("largestEffect", column.largestEffect());
  }

  private static Json.Members describe(Interaction pair) {
    return Json.with("inputs", pair.inputs())
        .with("share", pair.share())
        .with("curves", describe(pair.curves()));
  }

  private static Json.Members describe(Variable variable) {
    return Json.with("kind", variable.kind())
        .with("terms", variable.terms())
        .with("formula", variable.toString());
  }

  private static Json.Members describe(Statement finding) {
    return Json.with("kind", finding.kind())
        .with("sentence", finding.sentence())
        .with("values", finding.values())
        .with("inputs", finding.inputs());
  }

  private static Json.Members describe(Dependence curve) {
    Map<String, List<Double>> outputs = new LinkedHashMap<>();
    curve.outputs().forEach((name, values) -> outputs.put(name, numbers(values)));
    return Json.with("input", curve.name())
        .with("values", numbers(curve.values()))
        .with("categories", curve.categories())
        .with("outputs", outputs)
        .with(
            "spread",
            curve
                .spread()
                .map(
                    own ->
                        Json.with("lower", numbers(own.lower()))
                            .with("upper", numbers(own.upper()))));
  }

  private static List<Double> numbers(double[] values) {
    return Arrays.stream(values).boxed().toList();
  }
}
