package org.descrambler.internal.equation;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.expression.Interval;

/** What is said of an equation. None of it calls it the true law: it describes the model. */
public final class EquationSentences {

  /** Under this R² on its targets, a model's equation says little of them. */
  private static final double POOR_MODEL = 0.5;

  private EquationSentences() {}

  /** For the chosen equation, or for another of its front. */
  public static List<String> of(ModelEquations.Entry entry, Tested own) {
    OutputEquation found = entry.found();
    List<String> sentences = new ArrayList<>(List.of(test(own, found.rows().model().length)));
    if (!own.closeness().isNear()) return sentences;
    warning(own).ifPresent(sentences::add);
    if (own.equals(found.chosen())) {
      scores(entry).forEach(sentences::add);
      rival(found).ifPresent(sentences::add);
    }
    categories(found, own).ifPresent(sentences::add);
    sentences.add(ranges(found, own));
    sentences.addAll(entry.caveats());
    return sentences;
  }

  /** Those on the chosen equation's score on the targets, and on its ranges. */
  static Stream<String> details(ModelEquations.Entry entry) {
    return Stream.concat(
        entry.scores().targets().map(EquationSentences::targets).stream(),
        Stream.of(ranges(entry.found(), entry.found().chosen())));
  }

  private static Stream<String> scores(ModelEquations.Entry entry) {
    return Stream.concat(
        entry.scores().sameClass().stream()
            .mapToObj(
                share -> "%s of those rows keep the model's class.".formatted(percent(share))),
        entry.scores().targets().map(EquationSentences::targets).stream());
  }

  static Optional<String> rival(OutputEquation found) {
    return found
        .rival()
        .map(
            rival ->
                "Another form fits as well, with R² %s: %s."
                    .formatted(
                        Decimals.rSquared(rival.closeness().rSquared()), found.print(rival)));
  }

  /** For one whose R² hides a bad fit. */
  public static Optional<String> warning(Tested own) {
    if (own.closeness().holdsForTheTypicalRow()) return Optional.empty();
    return Optional.of(
        "Warning: that R² rests on the rows with the largest values. The equation does not describe what the model does on the typical row.");
  }

  private static String verdict(Tested own) {
    if (!own.closeness().isNear()) return "This does not come near the model.";
    return own.isApproximation()
        ? "This is an approximation of the model."
        : "This follows the model closely.";
  }

  private static String test(Tested own, int rows) {
    Closeness closeness = own.closeness();
    String low = Decimals.rSquared(closeness.interval().low());
    String high = Decimals.rSquared(closeness.interval().high());
    String relative =
        closeness.relativeError().stream()
            .mapToObj(share -> ", or " + Decimals.significant(100 * share, 2) + "%")
            .findFirst()
            .orElse("");
    return "%s On %s rows that the search never saw, it has R² %s%s against the model, and the typical row is off by %s%s."
        .formatted(
            verdict(own),
            rows,
            Decimals.rSquared(closeness.rSquared()),
            low.equals(high) ? "" : " (" + low + " to " + high + ")",
            Decimals.significant(closeness.typicalError(), 2),
            relative);
  }

  private static String targets(Scores.OnTargets scores) {
    if (scores.classified())
      return "On their targets it is right for %s, and the model for %s."
          .formatted(percent(scores.equation()), percent(scores.model()));
    return "On their targets it has R² %s, and the model %s.%s"
        .formatted(
            Decimals.rSquared(scores.equation()),
            Decimals.rSquared(scores.model()),
            scores.model() < POOR_MODEL
                ? " Warning: the model fits its targets badly, so its equation is no guide to them."
                : "");
  }

  /** Never rounded up to all. */
  private static String percent(double share) {
    return Decimals.significant(share < 1 ? Math.min(99.9, 100 * share) : 100, 3) + "%";
  }

  private static Optional<String> categories(OutputEquation found, Tested own) {
    List<String> meanings =
        Arrays.stream(own.expression().columns())
            .mapToObj(found.features()::get)
            .filter(
                feature -> !feature.symbol().equals(feature.column()) || feature.fill().isPresent())
            .map(feature -> feature.symbol() + " is " + meaning(feature))
            .toList();
    return meanings.isEmpty()
        ? Optional.empty()
        : Optional.of("Here " + String.join("; ", meanings) + ".");
  }

  /** What a symbol stands for, to follow "is". */
  public static String meaning(Feature feature) {
    String fill =
        feature.fill().isPresent()
            ? " (or %s where that is empty)"
                .formatted(Decimals.significant(feature.fill().getAsDouble(), 9))
            : "";
    return feature
        .category()
        .map(
            category ->
                "1 where \"%s\" is \"%s\", and otherwise 0".formatted(feature.column(), category))
        .orElse("the column \"" + feature.column() + "\"" + fill);
  }

  private static String ranges(OutputEquation found, Tested own) {
    String ranges =
        Arrays.stream(own.expression().columns())
            .filter(j -> found.features().get(j).category().isEmpty())
            .mapToObj(j -> found.features().get(j).symbol() + " " + range(found.ranges().get(j)))
            .collect(Collectors.joining(", "));
    return "It describes the model on rows like these%s, and is no proof of a law."
        .formatted(ranges.isEmpty() ? "" : ", with " + ranges);
  }

  /** Rounded inward, so that it claims nothing beyond the rows. */
  public static String range(Interval range) {
    int digits = 3;
    while (digits < 15
        && inward(range.low(), digits, RoundingMode.CEILING)
                - range.low()
                + range.high()
                - inward(range.high(), digits, RoundingMode.FLOOR)
            > 0.02 * range.width()) digits++;
    return "from %s to %s"
        .formatted(
            Decimals.significant(inward(range.low(), digits, RoundingMode.CEILING), digits),
            Decimals.significant(inward(range.high(), digits, RoundingMode.FLOOR), digits));
  }

  /** A model reads 0.1 as the nearest float, which must not round up to 0.101. */
  private static double inward(double end, int digits, RoundingMode mode) {
    BigDecimal read = new BigDecimal(end).round(new MathContext(Math.max(7, digits)));
    return read.round(new MathContext(digits, mode)).doubleValue();
  }
}
