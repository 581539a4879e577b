package org.descrambler.internal.equation;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.function.Table;

/**
 * The rows of a table in two parts. A row that repeats another is in neither, so that no test row
 * has been seen.
 */
record HeldOut(int[] searched, int[] tested) {
  /** With fewer different rows, a test would show too little. */
  static final int FEWEST_ROWS = 30;

  /** A smaller table gives a third of its rows to the test, and a larger one a quarter. */
  private static final int SMALL = 400;

  static HeldOut of(Table table) {
    Set<List<Double>> seen = new HashSet<>();
    List<Integer> rows = new ArrayList<>();
    for (int i = 0; i < table.rows(); i++) {
      double[] row = Matrices.row(table.values(), i);
      if (Matrices.finite(row) && seen.add(Arrays.stream(row).boxed().toList())) rows.add(i);
    }
    Collections.shuffle(rows, new Random(0));
    int[] all = rows.stream().mapToInt(Integer::intValue).toArray();
    int tested = all.length / (all.length < SMALL ? 3 : 4);
    return new HeldOut(Arrays.copyOfRange(all, tested, all.length), Arrays.copyOf(all, tested));
  }

  int count() {
    return searched.length + tested.length;
  }
}
