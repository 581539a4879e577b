package org.descrambler.internal.expression;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Seeded expressions of a positive column, a signed one, one with zeros and an indicator. */
public final class RandomSums {
  public static final List<Domain> DOMAINS =
      List.of(
          new Domain(new Interval(0.5, 2), false),
          new Domain(new Interval(-1, 1.5), false),
          new Domain(new Interval(0, 2), false),
          new Domain(new Interval(0, 1), true));

  private final Random random;

  public RandomSums(long seed) {
    random = new Random(seed);
  }

  public double[] row() {
    return new double[] {
      random.nextDouble(0.5, 2),
      random.nextDouble(-1, 1.5),
      Math.max(0, random.nextDouble(-0.5, 2)),
      random.nextInt(2)
    };
  }

  public Sum sum(int depth) {
    return new Sum(Stream.generate(() -> term(depth)).limit(1 + random.nextInt(3)).toList());
  }

  private Term term(int depth) {
    Constant coefficient =
        random.nextBoolean()
            ? Constant.exact(oneOf(1, -1, 2, 0.5))
            : Constant.fitted(random.nextDouble(-1, 2));
    return new Term(
        coefficient, Stream.generate(() -> factor(depth)).limit(random.nextInt(4)).toList());
  }

  private Factor factor(int depth) {
    Constant exponent =
        random.nextInt(6) == 0
            ? Constant.fitted(random.nextDouble(0.2, 2))
            : Constant.exact(oneOf(1, 1, 1, 2, -1, 0.5));
    if (depth == 0 || random.nextInt(3) > 0) {
      int column = random.nextInt(4);
      return new Factor.Column(
          column,
          column == 0 || (column == 2 && exponent.value() > 0)
              ? exponent
              : Constant.exact(oneOf(1, 2)));
    }
    Operation operation =
        random.nextBoolean()
            ? Operation.GROUP
            : Operation.values()[random.nextInt(Operation.values().length)];
    return new Factor.Call(operation, sum(depth - 1), exponent);
  }

  private double oneOf(double... values) {
    return values[random.nextInt(values.length)];
  }
}
