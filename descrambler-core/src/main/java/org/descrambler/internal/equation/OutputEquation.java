package org.descrambler.internal.equation;

import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.descrambler.internal.expression.CodeNotation;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.expression.Printer;

/**
 * All that was found for one quantity.
 *
 * @param features what the expressions' columns stand for
 * @param ranges the values that each of those takes
 * @param front from the shortest on, with the chosen one among them
 * @param rival one of another form that fits as well
 * @param leftOut how many features with some effect the search was not given
 */
public record OutputEquation(
    String output,
    List<Feature> features,
    List<Interval> ranges,
    TestRows rows,
    Tested chosen,
    List<Tested> front,
    Optional<Tested> rival,
    int leftOut,
    Supplier<Refit> refit) {
  /**
   * The rows that the search never saw.
   *
   * @param numbers each one's among all samples, from 1; or 0 if that is not known
   */
  public record TestRows(long[] numbers, double[] model) {}

  public List<String> symbols() {
    return features.stream().map(Feature::symbol).toList();
  }

  /** A fitted number as it is printed, without its sign, and its range. */
  public record Printed(double value, double low, double high) {}

  /** In the order in which they are read. */
  public List<Printed> constants(Tested own) {
    List<Constant> constants = own.expression().fitted();
    List<Interval> limits = own.ranges().get();
    List<String> words = List.of(print(own).split("[ */(),]+-?|^-"));
    return IntStream.range(0, constants.size())
        .mapToObj(
            k -> {
              double value = constants.get(k).value();
              Interval range = limits.get(k);
              return value > 0
                  ? new Printed(value, range.low(), range.high())
                  : new Printed(-value, -range.high(), -range.low());
            })
        .sorted(
            Comparator.comparingInt(constant -> words.indexOf(Printer.digits(constant.value()))))
        .toList();
  }

  /** In Python's syntax. */
  public String print(Tested own) {
    return Printer.print(
        own.expression(), new CodeNotation(CodeNotation.Language.PYTHON, symbols()));
  }
}
