package org.descrambler.internal.shapley;

import java.util.Arrays;
import java.util.List;
import org.descrambler.internal.function.ScalarOutput;
import org.ejml.data.DMatrixRMaj;

/** Exact Shapley values. A coalition is a number with a bit for each player. */
final class AllCoalitions {
  private AllCoalitions() {}

  static List<Shares> shares(Mixtures mixtures, List<ScalarOutput> outputs) {
    int players = mixtures.background().players().count();
    int donors = mixtures.background().size();
    int all = (1 << players) - 1;
    ScalarOutput[] each = outputs.toArray(ScalarOutput[]::new);
    double[][] worth = new double[each.length][all + 1];
    mixtures.run(
        all,
        (coalition, donor, player) -> ((coalition >> player) & 1) != 0,
        (coalition, donor, given, row) -> {
          for (int o = 0; o < each.length; o++)
            worth[o][coalition] += each[o].in(given, row) / donors;
        });
    DMatrixRMaj own = mixtures.unmixed();
    for (int o = 0; o < each.length; o++) worth[o][all] = each[o].in(own, 0);
    return Arrays.stream(worth)
        .map(v -> new Shares(v[0], amounts(v, players), new double[players]))
        .toList();
  }

  /** φᵢ = Σ |S|! (n − |S| − 1)! / n! · (v(S ∪ i) − v(S)), over the coalitions S without i. */
  private static double[] amounts(double[] worth, int players) {
    double[] weights = new double[players];
    weights[0] = 1.0 / players;
    for (int size = 1; size < players; size++)
      weights[size] = weights[size - 1] * size / (players - size);
    double[] amounts = new double[players];
    for (int coalition = 0; coalition < worth.length; coalition++)
      for (int player = 0; player < players; player++)
        if (((coalition >> player) & 1) == 0)
          amounts[player] +=
              weights[Integer.bitCount(coalition)]
                  * (worth[coalition | (1 << player)] - worth[coalition]);
    return amounts;
  }
}
