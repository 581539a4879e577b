package org.descrambler.internal.search;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Constant;
import org.descrambler.internal.expression.Domain;
import org.descrambler.internal.expression.Factor;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.expression.RandomSums;
import org.descrambler.internal.expression.Sum;
import org.descrambler.internal.expression.Term;
import org.junit.jupiter.api.Test;

class FitTest {
  private static Dataset dataset(double[][] rows, ToDoubleFunction<double[]> law) {
    List<Domain> domains =
        IntStream.range(0, rows[0].length)
            .mapToObj(j -> Domain.of(Arrays.stream(rows).mapToDouble(row -> row[j]).toArray()))
            .toList();
    return Dataset.of(domains, rows, Arrays.stream(rows).mapToDouble(law).toArray());
  }

  @Property(tries = 600, seed = "3")
  void theTapeGivesTheValuesAndTheirSlopesByFiniteDifferences(@ForAll long seed) {
    RandomSums random = new RandomSums(seed);
    Sum sum = random.sum(1);
    Dataset data =
        dataset(Stream.generate(random::row).limit(6).toArray(double[][]::new), row -> row[0]);
    double[] expected = Arrays.stream(data.rows).mapToDouble(sum::evaluate).toArray();
    Assume.that(Interval.isFinite(sum, RandomSums.DOMAINS.stream().map(Domain::range).toList(), 0));
    Tape tape = new Tape(sum, data);
    double[] start = tape.start();
    double[][] slopes = new double[start.length][data.size()];
    double scale = 1 + Arrays.stream(expected).map(Math::abs).max().orElseThrow();

    assertThat(tape.values(start)).containsExactly(expected, within(1e-9 * scale));
    tape.jacobian(start, slopes);
    for (int a = 0; a < start.length; a++) {
      double step = 1e-6 * Math.abs(start[a]);
      if (step == 0) continue;
      double[] moved = start.clone();
      moved[a] += step;
      double[] above = tape.values(moved).clone();
      moved[a] -= 2 * step;
      double[] below = tape.values(moved);
      for (int i = 0; i < data.size(); i++) {
        double slope = (above[i] - below[i]) / (2 * step) * data.weights[i];
        assertThat(slopes[a][i])
            .isCloseTo(slope, within(1e-4 * (Math.abs(slope) + scale / Math.abs(start[a]))));
      }
    }
  }

  @Test
  void exponentsAreFoundOnColumnsOfAnySize() {
    Random random = new Random(1);
    double[][] rows =
        Stream.generate(
                () ->
                    new double[] {1e12 * random.nextDouble(1, 3), 1e-12 * random.nextDouble(1, 3)})
            .limit(100)
            .toArray(double[][]::new);
    Dataset data = dataset(rows, row -> 7 * Math.pow(row[0], 1.3) / (row[1] * row[1]));
    Sum start =
        Sum.of(
            Term.of(
                1,
                new Factor.Column(0, Constant.fitted(0)),
                new Factor.Column(1, Constant.fitted(0))));

    Sum fitted = new Fit(start, data).rescale().descend(Fit.Limits.THOROUGH).expression();

    assertThat(fitted.fitted().stream().mapToDouble(Constant::value).toArray())
        .containsExactly(new double[] {7, 1.3, -2}, within(1e-5));
  }

  /** For y = c x, the squared error doubles at a distance of √(Σ w² r² / Σ w² x²). */
  @Test
  void aConstantsRangeEndsWhereTheErrorDoubles() {
    Random random = new Random(2);
    double[][] rows =
        Stream.generate(() -> new double[] {random.nextDouble(1, 3)})
            .limit(300)
            .toArray(double[][]::new);
    Dataset data = dataset(rows, row -> 5.3 * row[0] + 0.1 * random.nextGaussian());
    Fit fit = new Fit(Sum.of(Term.linear(1, 0)), data).descend(Fit.Limits.THOROUGH);
    double squares =
        Vectors.mean(Vectors.of(rows.length, i -> Math.pow(data.weights[i] * rows[i][0], 2)));
    double distance = Math.sqrt(fit.error() / squares);

    Interval range = Digits.ranges(fit.expression(), data, 1).get(0);

    assertThat(range.low()).isCloseTo(fit.parameters()[0] - distance, within(0.03 * distance));
    assertThat(range.high()).isCloseTo(fit.parameters()[0] + distance, within(0.03 * distance));
  }
}
