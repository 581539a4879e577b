package org.descrambler.internal.expression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.function.Function;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ExpressionTest {
  private static final List<String> NAMES = List.of("a", "b", "c", "d");
  private static final Simplifier SIMPLIFIER = new Simplifier(RandomSums.DOMAINS);

  private static Factor column(int index, double exponent) {
    return new Factor.Column(index, Constant.exact(exponent));
  }

  private static Term exact(double coefficient, Factor... factors) {
    return new Term(Constant.exact(coefficient), List.of(factors));
  }

  private static String simplified(Term... terms) {
    return Printer.print(
        SIMPLIFIER.simplify(Sum.of(terms)), new CodeNotation(CodeNotation.Language.PYTHON, NAMES));
  }

  @Property(tries = 3000, seed = "1")
  void simplifyingKeepsTheValue(@ForAll long seed) {
    RandomSums random = new RandomSums(seed);
    Sum sum = random.sum(2);
    Sum simple = SIMPLIFIER.simplify(sum);
    Assume.that(Interval.isFinite(sum, RandomSums.DOMAINS.stream().map(Domain::range).toList(), 0));
    for (int i = 0; i < 5; i++) {
      double[] row = random.row();
      double value = sum.evaluate(row);
      assertThat(simple.evaluate(row)).isCloseTo(value, within(1e-7 * (1 + Math.abs(value))));
    }
  }

  @Property(tries = 2000, seed = "2")
  void finiteBoundsHoldEveryValue(@ForAll long seed) {
    RandomSums random = new RandomSums(seed);
    Sum sum = random.sum(2);
    Interval bounds = Interval.of(sum, RandomSums.DOMAINS.stream().map(Domain::range).toList());
    Assume.that(bounds.isFinite());
    double slack = 1e-9 * (1 + Math.abs(bounds.low()) + Math.abs(bounds.high()));
    for (int i = 0; i < 10; i++)
      assertThat(sum.evaluate(random.row())).isBetween(bounds.low() - slack, bounds.high() + slack);
  }

  @Test
  void aPoleBetweenTheRowsIsFoundAndALooseBoundIsNot() {
    List<Interval> box = List.of(new Interval(0.5, 2));
    Function<Sum, Sum> reciprocal =
        sum -> Sum.of(exact(1, new Factor.Call(Operation.GROUP, sum, Constant.exact(-1))));
    Sum pole = reciprocal.apply(Sum.of(exact(1, column(0, 1)), Term.of(-1.234)));
    Sum bowl =
        reciprocal.apply(Sum.of(exact(1, column(0, 2)), exact(-2, column(0, 1)), Term.of(1.5)));

    assertThat(Interval.isFinite(pole, box, 200)).isFalse();
    assertThat(Interval.isFinite(bowl, box, 0)).isFalse();
    assertThat(Interval.isFinite(bowl, box, 200)).isTrue();
  }

  @Test
  void expressionsReadAsAPersonWouldWriteThem() {
    assertThat(
            simplified(
                exact(1, column(0, 1)),
                exact(2, column(0, 1)),
                exact(1, column(1, 1)),
                exact(-1, column(1, 1))))
        .isEqualTo("3*a");
    assertThat(simplified(exact(1 / (4 * Math.PI), column(1, 1), column(0, -2))))
        .isEqualTo("b/(4*pi*a**2)");
    assertThat(simplified(exact(1, column(2, 0.5), column(0, -0.5)))).isEqualTo("sqrt(c/a)");
    assertThat(
            simplified(exact(1, column(0, 2), column(1, 1)), exact(-1, column(0, 2), column(2, 1))))
        .isEqualTo("a**2*(b - c)");
    assertThat(
            simplified(exact(-1, column(0, 2), column(1, 1)), exact(1, column(0, 2), column(2, 1))))
        .isEqualTo("a**2*(c - b)");
    assertThat(simplified(exact(1, column(3, 2)))).isEqualTo("d");
    assertThat(simplified(Term.of(-6.67e-11, column(0, 1)), Term.of(2.5)))
        .isEqualTo("2.5 - 6.67e-11*a");
  }

  @Test
  void namesBecomeDistinctIdentifiersAndGoodOnesKeepTheirSpelling() {
    List<String> names =
        List.of("a b", "a_b", "lambda", "log", "2nd (m/s)", "θ", "double", "%", "größe");

    assertThat(Identifiers.forPython(names))
        .containsExactly(
            "a_b_2", "a_b", "lambda_", "log_", "x2nd_m_s", "θ", "double", "x", "größe");
    assertThat(Identifiers.forJavaAndC(names))
        .containsExactly(
            "a_b_2", "a_b", "lambda", "log_", "x2nd_m_s", "theta", "double_", "x", "gro_e");
  }
}
