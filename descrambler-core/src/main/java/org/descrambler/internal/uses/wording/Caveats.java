package org.descrambler.internal.uses.wording;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.uses.measure.Curves;
import org.descrambler.internal.uses.measure.Measurements;
import org.descrambler.internal.uses.rule.Claim;

/** Says how a model was measured, and what was not sought. */
public record Caveats(Measurements measured) {
  public Skipped of(Claim.NotSought claim) {
    String template =
        switch (claim.reason()) {
          case TOO_FEW_SAMPLES -> "that takes %s samples, and there are %s";
          case TOO_COSTLY -> "the model is too large to take its slopes on enough samples";
          case TOO_FEW_INPUTS -> "that takes %s inputs, and there are %s";
          case TOO_MANY_INPUTS -> "the inputs are too many to move one by one";
          case TOO_MANY_CLASSES -> "at most %s classes are tested, and there are %s";
          case SMALL_CLASSES -> "%s of the %s classes get too few samples to test";
          case NOTHING_TO_COMBINE -> "fewer than two columns of real numbers move the output";
          case STEP_FUNCTION -> "the output moves in steps, and has no slopes";
          case NOT_A_TABLE -> "the inputs are not treated as the columns of a table";
          case SEVERAL_OUTPUTS -> "the output has several values";
          case INPUT_LEFT_OUT ->
              "the integers of %s have no column names, and were left as each sample has them";
          case COLLINEAR -> "they cannot change alone";
          case OUT_OF_RANGE -> "a column that is out of range can drown the others";
          case UNSTEADY -> "two halves of the samples respond differently";
        };
    Object[] details =
        claim.reason() == Skipped.Reason.INPUT_LEFT_OUT
            ? new Object[] {Terms.and(measured.table().leftOut())}
            : Arrays.stream(claim.numbers()).boxed().toArray();
    return new Skipped(claim.kind(), claim.reason(), template.formatted(details));
  }

  /** One sentence for all, with each reason once. */
  public static Optional<String> sentence(List<Skipped> skipped) {
    Map<String, List<String>> byReason =
        skipped.stream()
            .collect(
                Collectors.groupingBy(
                    Skipped::explanation,
                    LinkedHashMap::new,
                    Collectors.mapping(Caveats::noun, Collectors.toList())));
    return byReason.entrySet().stream()
        .map(each -> Terms.and(each.getValue()) + ", since " + each.getKey())
        .reduce((first, next) -> first + "; " + next)
        .map("Not sought: %s."::formatted);
  }

  private static String noun(Skipped skipped) {
    Statement.Kind kind = skipped.kind();
    return switch (kind) {
      case VARIABLES -> "a formula";
      case LOCUS -> "a law along a ridge";
      case RELIANCE -> "a few inputs on which a class rests";
      case IMPORTANCE -> "the importance of every input";
      case DIRECTION -> "which way each input moves the output";
      case COLLINEAR -> "collinear columns";
      case IGNORED -> "ignored inputs";
      case INTERACTION ->
          skipped.reason() == Skipped.Reason.COLLINEAR
              ? "the directions and interactions of those collinear columns"
              : "interactions";
      case PEAKS -> "bands";
      case CATEGORIES -> "the effects of categories";
      default -> kind.toString();
    };
  }

  /** Takes how many samples the data has. */
  public String method(long samples) {
    Perturbations model = measured.model();
    ModelFunction function = model.function();
    int differenced = measured.jacobian().samples().length;
    int swapped = measured.swaps().samples();
    int averaged = new Curves(model).samples();
    boolean bySwaps = measured.isBySwaps();
    String quantity =
        function.output().kind() == OutputInfo.Kind.VALUE
            ? "the output"
            : "the " + function.output().quantity(function.outputAxis());
    List<String> parts = new ArrayList<>();
    halves(bySwaps)
        .map("Measured apart on two halves of the samples, %s."::formatted)
        .ifPresent(parts::add);
    if (model.isStepFunction()) parts.add("The output moves in steps, so no slope was measured.");
    if (differenced > 0)
      parts.add(
          "The response is the mean slope of %s by each input, measured on the model itself at %s samples%s."
              .formatted(
                  quantity,
                  differenced == samples ? "all " + samples : differenced + " of the " + samples,
                  differenced == samples ? "" : ", drawn at random to save time"));
    if (bySwaps)
      parts.add(
          "A column's importance is its share of the mean squared change in %s%s when each of %s samples takes that column from %s. Its standard error is at most %s percentage points."
              .formatted(
                  model.isOnRanks() ? "the ranks of " : "",
                  quantity,
                  swapped,
                  measured.swaps().rounds() == 1
                      ? "another"
                      : measured.swaps().rounds() + " others in turn",
                  Decimals.significant(
                      100 * Arrays.stream(measured.swaps().errors()).max().orElse(0), 2)));
    else
      parts.add(
          "An input's importance is its share of the mean of (slope × its standard deviation)².");
    if (measured.table().isTabular() && averaged < swapped)
      parts.add("The curves are of %s samples.".formatted(averaged));
    if (Arrays.stream(model.weights()).anyMatch(weight -> weight != 1))
      parts.add(
          "The outputs differ in scale by ten times or more, so each counts by its own standard deviation.");
    if (!measured.isOneByOne())
      parts.add(
          "The inputs are too many to move one by one, so they were moved in %s blocks of neighbours, whose members share a slope."
              .formatted(measured.jacobian().basis().size()));
    if (function.outputAxis().size() < function.outputSize())
      parts.add(
          "Of the %s outputs, %s evenly spaced ones were measured."
              .formatted(function.outputSize(), function.outputAxis().size()));
    return String.join(" ", parts);
  }

  /** How far the main result depends on the samples that were drawn. */
  private Optional<String> halves(boolean bySwaps) {
    double found = bySwaps ? measured.swaps().gapBetweenHalves() : measured.jacobian().agreement();
    if (!Double.isFinite(found)) return Optional.empty();
    if (!bySwaps)
      return Optional.of(
          String.format(
              Locale.ROOT,
              "the responses have a cosine of %.2f, where 1 is full agreement",
              found));
    int points = Math.max(1, (int) Math.ceil(100 * found));
    return Optional.of(
        "no column's importance differs by more than %s percentage point%s"
            .formatted(points, points == 1 ? "" : "s"));
  }
}
