package org.descrambler.internal.shapley;

import java.util.Arrays;
import java.util.List;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.internal.function.Table;
import org.ejml.data.DMatrixRMaj;

/**
 * The samples from which absent columns are taken, and how much work each explained row gets.
 *
 * @param numbers each sample's among all, from 1; none if they are not known
 * @param outputs a row for each sample
 * @param mostRounds how many pairs of permutations each sample may get; 0 if all coalitions are run
 */
public record Background(
    Players players, DMatrixRMaj values, List<Long> numbers, DMatrixRMaj outputs, int mostRounds) {
  private static final int MOST_SAMPLES = 100;
  private static final int MOST_EXACT = 12;

  /** A standard error needs two. */
  private static final int FEWEST_ROUNDS = 2;

  private static final int MOST_ROUNDS = 32;

  /** A seeded draw of the function's samples; of a small table, all. */
  static Background of(ModelFunction function) {
    Table table = function.samples();
    Players players = Players.of(table);
    int count = players.count();
    double round = 2.0 * (count + 1);
    double leastSampled = FEWEST_ROUNDS * round;
    RunBudget budget = function.budget();
    int size =
        Math.min(MOST_SAMPLES, budget.times(leastSampled).samples(RunBudget.Allowance.LARGEST));
    int[] rows = Matrices.someIndices(table.origin().drawn(), size);
    double affordable = budget.times(rows.length).runs(RunBudget.Allowance.LARGEST);
    boolean exact = count <= MOST_EXACT && Math.pow(2, count) <= Math.max(leastSampled, affordable);
    double rounds = budget.times(rows.length * round).runs(RunBudget.Allowance.USUAL);
    return new Background(
        players,
        Matrices.rows(table.values(), rows),
        Arrays.stream(rows)
            .mapToObj(row -> table.origin().numbers()[row])
            .filter(number -> number > 0)
            .toList(),
        function.predict(rows, ModelFunction.Change.NONE),
        exact ? 0 : (int) Math.max(FEWEST_ROUNDS, Math.min(MOST_ROUNDS, rounds)));
  }

  public int size() {
    return values.numRows;
  }

  public boolean isExact() {
    return mostRounds == 0;
  }
}
