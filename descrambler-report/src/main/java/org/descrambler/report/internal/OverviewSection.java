package org.descrambler.report.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.descrambler.Axis;
import org.descrambler.Control;
import org.descrambler.Directions;
import org.descrambler.Fidelity;
import org.descrambler.Prediction;
import org.descrambler.Quantity;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.internal.text.QuantityText;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Side;

/** What the model takes and gives, and a row for each tap. */
final class OverviewSection {
  /** More taps than this scroll within the table, and get a profile above it. */
  private static final int FEW = 6;

  private OverviewSection() {}

  static String html(Result result) {
    String ends = ends(result) + result.reading().map(OverviewSection::reading).orElse("");
    if (result.taps().isEmpty()) return "<h2>What it takes and gives</h2>" + ends;
    return "<h2>How its layers work</h2><div class=\"opening\"><div>"
        + ends
        + Html.element("p", method(result))
        + "</div><div>"
        + overview(result)
        + "</div></div>";
  }

  /**
   * Those on the export stand beside its check, and the lack of a response under its own heading.
   */
  static List<String> notes(Result result) {
    return result.notes().stream()
        .filter(
            note ->
                !result.exportNotes().contains(note)
                    && !result.noResponse().equals(Optional.of(note)))
        .toList();
  }

  private static String reading(String line) {
    return "<p class=\"read\">%s <a href=\"#%s\">See the first samples.</a></p>"
        .formatted(Html.text(line), FirstSamples.ID);
  }

  private static String ends(Result result) {
    StringBuilder html = new StringBuilder("<dl class=\"ends\">");
    List<Input> inputs = result.network().inputs();
    // Inputs that are the columns of one table count as one.
    Optional<Quantity> table =
        result
            .input()
            .filter(main -> inputs.stream().noneMatch(input -> input.name().equals(main.name())));
    table.ifPresent(columns -> html.append(entry("Takes", columns, result)));
    for (Input input : table.isPresent() ? List.<Input>of() : inputs) {
      Optional<Quantity> known = result.input().filter(main -> main.name().equals(input.name()));
      String count =
          input.shape().equals(List.of(Input.FREE)) ? "a sequence of" : input.describeShape();
      String plain =
          count
              + (input.type() == ElementType.INT64 ? " integer" : " value")
              + (count.equals("1") ? "" : "s");
      html.append(
          known
              .map(main -> entry("Takes", main, result))
              .orElse(
                  "<dt>Takes</dt><dd>" + Html.element("b", input.name()) + ": " + plain + "</dd>"));
    }
    result.output().ifPresent(output -> html.append(entry("Gives", output, result)));
    result
        .reference()
        .filter(reference -> reference.role() == Reference.Kind.TARGET)
        .ifPresent(target -> html.append(entry("Should give", target, result)));
    return html.append("</dl>").toString();
  }

  private static String entry(String verb, Quantity quantity, Result result) {
    Axis axis = quantity.axis();
    String flag = quantity.role() == Reference.Kind.INPUT ? "--input-axis" : "--output-axis";
    String inferred =
        axis.evidence().isEmpty() || axis.size() == 1
            ? ""
            : Html.element(
                "small", "Inferred: %s. Set it with %s.".formatted(axis.evidence(), flag));
    return "<dt>%s</dt><dd>%s: %s %s</dd>"
        .formatted(
            verb,
            Html.element("b", quantity.name()),
            Html.text(QuantityText.describe(quantity, result.network())),
            inferred);
  }

  private static String method(Result result) {
    String criterion = result.taps().get(0).criterion().name();
    if (!result.taps().get(0).isOrthogonal())
      return "Training leaves hidden neurons in no order. Here each layer's neurons are recombined, without changing what the model computes, so that the first ones have the model's mean sensitivities for their weights.";
    if (result.taps().get(0).matched() == 0)
      return "Training leaves hidden neurons in no order. Here each layer's neurons are recombined to suit the criterion %s, without changing what the model computes."
          .formatted(criterion);
    return "Training leaves hidden neurons in no order. Here each layer's neurons are recombined, without changing what the model computes, so that each follows one value of the %s as closely as it can."
        .formatted(result.reference().orElseThrow().role());
  }

  /** A heading, and each tap's cell beneath it. */
  private record Column(String heading, Function<TapResult, String> cell) {}

  private static List<Column> columns(Result result) {
    List<TapResult> taps = result.taps();
    List<Column> columns = new ArrayList<>();
    columns.add(
        new Column(
            "Layer",
            tap ->
                cell(
                    taps.indexOf(tap),
                    "<a href=\"#%s\">%s</a>".formatted(tap.directory(), Html.text(tap.tap())))));
    columns.add(new Column("Neurons", tap -> cell(tap.width(), Integer.toString(tap.width()))));
    if (taps.stream().anyMatch(tap -> tap.fidelity().isPresent()))
      columns.add(
          new Column(
              result.taps().stream().anyMatch(tap -> tap.directions().isPresent())
                  ? "Directions needed"
                  : "Principal components needed",
              OverviewSection::needed));
    if (taps.stream().anyMatch(tap -> tap.significance().isPresent()))
      columns.add(new Column("Test against chance", OverviewSection::verdict));
    if (isPredicted(taps))
      columns.add(
          new Column(
              "Predicts the %s (held-out R²)".formatted(result.reference().orElseThrow().role()),
              tap -> prediction(tap, result)));
    return columns;
  }

  private static boolean isPredicted(List<TapResult> taps) {
    return taps.stream().anyMatch(tap -> tap.prediction().isPresent());
  }

  private static String overview(Result result) {
    List<TapResult> taps = result.taps();
    List<Column> columns = columns(result);
    StringBuilder html =
        new StringBuilder(isPredicted(taps) && taps.size() > FEW ? profile(taps) : "");
    html.append("<div class=\"overview\"><table><thead><tr>");
    columns.forEach(
        column ->
            html.append("<th>").append(Html.element("button", column.heading())).append("</th>"));
    html.append("</tr></thead><tbody>");
    for (TapResult tap : taps)
      html.append(
          columns.stream()
              .map(column -> column.cell().apply(tap))
              .collect(Collectors.joining("", "<tr>", "</tr>")));
    html.append("</tbody></table></div>").append(Html.element("small", key(taps)));
    if (isPredicted(taps) && taps.stream().anyMatch(tap -> isReduced(tap, result)))
      html.append(
          Html.element(
              "small",
              "* The %s has more values than the layer has neurons, so it was shortened to fit."
                  .formatted(result.reference().orElseThrow().role())));
    return html.toString();
  }

  private static String key(List<TapResult> taps) {
    String sides =
        taps.stream()
            .map(
                tap ->
                    tap.tap().side() == Side.PRE
                        ? "\"pre\" is before a layer's activation function."
                        : "\"post\" is after a layer's activation function.")
            .distinct()
            .collect(Collectors.joining(" "));
    boolean inconclusive =
        taps.stream()
            .flatMap(tap -> tap.significance().stream())
            .anyMatch(test -> test.verdict() != Control.Verdict.DIFFERENT);
    if (inconclusive)
      sides += " An inconclusive test is common, and says nothing against the model.";
    if (taps.stream().noneMatch(tap -> tap.fidelity().isPresent())) return sides;
    return sides
        + " A direction is a mixture of a layer's neurons. Where 0 are needed, the output hardly changes when all neurons are held at their means.";
  }

  private static String needed(TapResult tap) {
    return tap.directions()
        .map(Directions::needed)
        .or(() -> tap.fidelity().map(Fidelity::needed))
        .map(count -> cell(count, count.toString()))
        .orElse(cell(-1, "not tested"));
  }

  private static String cell(double key, String html) {
    return "<td data-key=\"" + key + "\">" + html + "</td>";
  }

  private static boolean isReduced(TapResult tap, Result result) {
    return tap.matched() < result.reference().orElseThrow().axis().size();
  }

  private static String prediction(TapResult tap, Result result) {
    if (tap.prediction().isEmpty()) return cell(-Double.MAX_VALUE, "too few samples");
    double score = tap.prediction().get().rSquared();
    return cell(
        score,
        String.format(
            Locale.ROOT,
            "<span class=\"bar\"><i style=\"width:%.0f%%\"></i></span>%.2f%s",
            100 * Math.max(0, score),
            score,
            isReduced(tap, result) ? "*" : ""));
  }

  private static String verdict(TapResult tap) {
    return tap.significance()
        .map(
            test ->
                cell(
                    test.pValue(),
                    test.verdict() == Control.Verdict.DIFFERENT ? "not random" : "inconclusive"))
        .orElse(cell(2, "not tested"));
  }

  /** A bar for each tap, from the input to the output. */
  private static String profile(List<TapResult> taps) {
    StringBuilder html =
        new StringBuilder(
            "<div class=\"profile\" role=\"img\" aria-label=\"Held-out R² from the first layer to the last\">");
    for (TapResult tap : taps) {
      double score = tap.prediction().map(Prediction::rSquared).orElse(0.0);
      html.append(
          String.format(
              Locale.ROOT,
              "<a href=\"#%s\" title=\"%s: %.2f\"><i style=\"height:%.0f%%\"></i></a>",
              tap.directory(),
              Html.text(tap.tap()),
              score,
              100 * Math.max(0, score)));
    }
    return html.append(
            "</div><small>Held-out R², from 0 to 1, from the first layer to the last.</small>")
        .toString();
  }
}
