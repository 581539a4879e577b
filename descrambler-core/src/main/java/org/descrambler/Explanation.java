package org.descrambler;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.spi.InputException;

/**
 * Why a model gives one row one of its values. The base and the contributions sum to the value.
 *
 * @param source the samples that the row is from; empty if it was given alone
 * @param row its number among them, from 1
 * @param output what is explained, such as "strength" or "log-odds of malignant"
 * @param base the mean of that over the background
 * @param error how far any contribution may be from its exact value: four times the largest
 *     standard error, or 0 if they are exact
 * @param contributions in the order of the columns
 */
public record Explanation(
    String source,
    long row,
    String output,
    double value,
    double base,
    double error,
    List<Contribution> contributions) {
  private static final int MOST_NAMED = 3;
  private static final int DIGITS = 3;

  /**
   * The Shapley value of a column, or of a block of neighbours.
   *
   * @param input the row's value in the column, or its mean in the block
   * @param category the name of that value, in a column of categories
   */
  public record Contribution(
      String name, double input, Optional<String> category, double amount, double standardError) {}

  public Explanation {
    contributions = List.copyOf(contributions);
  }

  /**
   * The contribution of the column or block of this name.
   *
   * @throws InputException if there is none
   */
  public double contribution(String name) {
    for (Contribution own : contributions) if (own.name().equals(name)) return own.amount();
    throw new InputException(
        "There is no contribution of \"%s\". Choose among: %s.",
        name, contributions.stream().map(Contribution::name).toList());
  }

  /** The contributions, from the largest in size on. */
  public List<Contribution> ranked() {
    return contributions.stream()
        .sorted(Comparator.comparingDouble(own -> -Math.abs(own.amount())))
        .toList();
  }

  /** A sentence with the largest contributions, and the sum of the others. */
  @Override
  public String toString() {
    List<Contribution> ranked = ranked();
    int named = ranked.size() == MOST_NAMED + 1 ? ranked.size() : MOST_NAMED;
    List<String> parts = new ArrayList<>();
    ranked.stream()
        .limit(named)
        .forEach(own -> parts.add(signed(own.amount()) + " from " + own.name()));
    if (ranked.size() > named)
      parts.add(
          "%s from the other %s"
              .formatted(
                  signed(ranked.stream().skip(named).mapToDouble(Contribution::amount).sum()),
                  ranked.size() - named));
    double tolerance = Math.abs(ranked.get(0).amount()) / 100;
    return "%s%s is %s: a base of %s, %s."
        .formatted(
            source.isEmpty() ? "" : "In row %s of %s, ".formatted(row, source),
            output,
            Decimals.within(value, DIGITS, tolerance),
            Decimals.within(base, DIGITS, tolerance),
            String.join(", ", parts));
  }

  private static String signed(double amount) {
    return (amount < 0 ? "-" : "+") + Decimals.significant(Math.abs(amount), DIGITS);
  }
}
