package org.descrambler.internal.search;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.expression.Domain;

/** The rows to which expressions are fitted. No array may be changed. */
public final class Dataset {
  /** Stands for log 0: any power above 0 is then 0, and so is its slope. */
  private static final double LOG_OF_ZERO = -1e6;

  final List<Domain> domains;
  final double[][] rows;
  final double[] target;

  /** What each residual is multiplied by. */
  final double[] weights;

  final double[][] columns;

  /** Each column's logarithms less their mean, so that an exponent leaves a term's size alone. */
  final double[][] logs;

  final double[] meanLogs;

  private Dataset(List<Domain> domains, double[][] rows, double[] target, double[] weights) {
    this.domains = domains;
    this.rows = rows;
    this.target = target;
    this.weights = weights;
    columns = new double[domains.size()][];
    logs = new double[domains.size()][];
    meanLogs = new double[domains.size()];
    for (int j = 0; j < domains.size(); j++) {
      int column = j;
      columns[j] = Vectors.of(rows.length, i -> rows[i][column]);
      double mean = Arrays.stream(columns[j]).filter(x -> x > 0).map(Math::log).average().orElse(0);
      logs[j] = Vectors.map(columns[j], x -> x > 0 ? Math.log(x) - mean : LOG_OF_ZERO);
      meanLogs[j] = mean;
    }
  }

  /**
   * Errors count in standard deviations of the target; far from its mean they count relative to
   * that distance, since a network is least sure there.
   */
  public static Dataset of(List<Domain> domains, double[][] rows, double[] target) {
    double mean = Vectors.mean(target);
    double deviation = Vectors.deviation(target);
    return new Dataset(
        domains, rows, target, Vectors.map(target, y -> 1 / Math.hypot(deviation, y - mean)));
  }

  /** Errors count relative to the target, but for the twentieth of it that is nearest to 0. */
  public static Dataset relative(List<Domain> domains, double[][] rows, double[] target) {
    double least =
        Vectors.quantile(Arrays.stream(target).map(Math::abs).filter(y -> y > 0).toArray(), 0.05);
    return new Dataset(domains, rows, target, Vectors.map(target, y -> 1 / Math.hypot(least, y)));
  }

  /** With other values to fit, and the same weights. */
  public Dataset withTarget(double[] other) {
    return new Dataset(domains, rows, other, weights);
  }

  /** With the logarithms of the target's magnitudes, which all count alike. */
  Dataset logarithmic() {
    return new Dataset(
        domains,
        rows,
        Vectors.map(target, y -> Math.log(Math.abs(y))),
        Vectors.map(target, y -> 1));
  }

  public int size() {
    return rows.length;
  }

  int width() {
    return domains.size();
  }

  /**
   * About so many rows, by systematic sampling in the order of the target. Those far from its
   * median are likelier, and weigh less to make up for that, so that a heavy tail is never missed.
   */
  Dataset sample(int count, SplittableRandom random) {
    if (count >= size()) return this;
    double median = Vectors.quantile(target, 0.5);
    double[] distances = Vectors.of(size(), i -> Math.abs(target[i] - median) * weights[i]);
    double mean = Vectors.mean(distances);
    double[] chances =
        Vectors.map(
            distances, distance -> Math.min(1, (1 + distance / mean) * count / (2 * size())));
    List<Integer> chosen = new ArrayList<>();
    double passed = random.nextDouble();
    for (int i :
        IntStream.range(0, size())
            .boxed()
            .sorted(Comparator.comparingDouble(i -> target[i]))
            .toList()) {
      passed += chances[i];
      if (passed < 1) continue;
      passed -= 1;
      chosen.add(i);
    }
    Collections.shuffle(chosen, new Random(random.nextLong()));
    double share = (double) chosen.size() / size();
    return new Dataset(
        domains,
        chosen.stream().map(i -> rows[i]).toArray(double[][]::new),
        chosen.stream().mapToDouble(i -> target[i]).toArray(),
        chosen.stream().mapToDouble(i -> weights[i] * Math.sqrt(share / chances[i])).toArray());
  }
}
