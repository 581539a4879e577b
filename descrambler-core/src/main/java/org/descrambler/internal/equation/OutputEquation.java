package org.descrambler.internal.equation;

import java.util.List;
import java.util.Optional;
import org.descrambler.internal.expression.CodeNotation;
import org.descrambler.internal.expression.Domain;
import org.descrambler.internal.expression.Printer;

/**
 * All that was found for one quantity.
 *
 * @param features what the expressions' columns stand for
 * @param domains the values that each of those takes
 * @param front from the shortest on, with the chosen one among them
 * @param rival one of another form that fits as well
 * @param leftOut how many columns with some effect the search was not given
 */
public record OutputEquation(
    String output,
    List<Feature> features,
    List<Domain> domains,
    TestRows rows,
    Tested chosen,
    List<Tested> front,
    Optional<Tested> rival,
    int leftOut) {
  /**
   * The rows that the search never saw.
   *
   * @param numbers each one's among all samples, from 1; or 0 if that is not known
   */
  public record TestRows(long[] numbers, double[] model) {}

  public List<String> symbols() {
    return features.stream().map(Feature::symbol).toList();
  }

  /** In Python's syntax. */
  public String print(Tested own) {
    return Printer.print(
        own.expression(), new CodeNotation(CodeNotation.Language.PYTHON, symbols()));
  }
}
