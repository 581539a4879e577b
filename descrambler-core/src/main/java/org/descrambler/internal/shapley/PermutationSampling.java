package org.descrambler.internal.shapley;

import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ScalarOutput;

/**
 * Estimates Shapley values from antithetic permutations, stratified by the background. In a round,
 * each sample of the background is turned into the row one player at a time, in a random order of
 * its own and in the reverse one. Every round's amounts sum to the value less the base.
 */
final class PermutationSampling {
  /** Rounds go on until the margin is this share of the output's spread, or none is left. */
  private static final double WANTED_MARGIN = 0.01;

  /** Fewer could miss a rare large step, and stop on an error that is too small. */
  private static final int FEWEST_ROUNDS = 4;

  private final Mixtures mixtures;
  private final List<ScalarOutput> outputs;
  private final int players;
  private final int donors;

  /** By output, player and donor: the mean of the rounds' amounts, and their squared deviations. */
  private final double[][][] means;

  private final double[][][] squares;
  private final double[] bases;
  private int rounds;

  private PermutationSampling(Mixtures mixtures, List<ScalarOutput> outputs) {
    this.mixtures = mixtures;
    this.outputs = outputs;
    players = mixtures.background().players().count();
    donors = mixtures.background().size();
    means = new double[outputs.size()][players][donors];
    squares = new double[outputs.size()][players][donors];
    bases = new double[outputs.size()];
  }

  /** All rows get the same permutations, so a row's result does not depend on the others. */
  static List<Shares> shares(Mixtures mixtures, List<ScalarOutput> outputs) {
    PermutationSampling sampling = new PermutationSampling(mixtures, outputs);
    SplittableRandom random = new SplittableRandom(0);
    while (sampling.rounds < mixtures.background().mostRounds() && !sampling.isSure())
      sampling.addRound(random);
    return IntStream.range(0, outputs.size()).mapToObj(sampling::shares).toList();
  }

  private boolean isSure() {
    IntPredicate isNarrow =
        o ->
            shares(o).margin()
                <= WANTED_MARGIN
                    * Vectors.spread(outputs.get(o).in(mixtures.background().outputs()));
    return rounds >= FEWEST_ROUNDS && IntStream.range(0, outputs.size()).allMatch(isNarrow);
  }

  /**
   * Coalition k has the first k players of an order, and coalition k + steps has all the others.
   */
  private void addRound(SplittableRandom random) {
    int[][] places = new int[donors][];
    Arrays.setAll(places, donor -> Matrices.risingOrder(random.doubles(players).toArray()));
    int steps = players + 1;
    double[][][] worth = new double[outputs.size()][donors][2 * steps];
    mixtures.run(
        2 * steps,
        (k, donor, player) ->
            k < steps ? places[donor][player] < k : places[donor][player] >= k - steps,
        (k, donor, given, row) -> {
          for (int o = 0; o < worth.length; o++) worth[o][donor][k] = outputs.get(o).in(given, row);
        });
    rounds++;
    for (int o = 0; o < worth.length; o++) {
      bases[o] = Arrays.stream(worth[o]).mapToDouble(path -> path[0]).average().orElseThrow();
      for (int donor = 0; donor < donors; donor++)
        for (int player = 0; player < players; player++) {
          double[] path = worth[o][donor];
          int k = places[donor][player];
          add(
              o,
              player,
              donor,
              (path[k + 1] - path[k] + path[steps + k] - path[steps + k + 1]) / 2);
        }
    }
  }

  /** Welford's update. */
  private void add(int output, int player, int donor, double amount) {
    double step = amount - means[output][player][donor];
    means[output][player][donor] += step / rounds;
    squares[output][player][donor] += step * (amount - means[output][player][donor]);
  }

  /** Every donor counts, so only the variance within each one's rounds is an error. */
  private Shares shares(int output) {
    double pairs = rounds * (rounds - 1.0);
    return new Shares(
        bases[output],
        Vectors.of(players, player -> Vectors.mean(means[output][player])),
        Vectors.of(
            players, player -> Math.sqrt(Vectors.sum(squares[output][player]) / pairs) / donors));
  }
}
