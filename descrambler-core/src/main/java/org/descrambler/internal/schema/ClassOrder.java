package org.descrambler.internal.schema;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.LinearAssignment;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Finds whether a classifier would score far better with its classes in another order than the
 * targets'.
 */
final class ClassOrder {
  /** Each shuffle solves an assignment, which takes the cube of this. */
  private static final int MOST_CLASSES = 100;

  private static final int SHUFFLES = 199;
  private static final int MOST_LISTED = 12;

  private ClassOrder() {}

  /**
   * Another order counts if it halves the errors, and does better than the best order for any
   * shuffle of the targets.
   *
   * @param named for each of some samples, the class that the model names
   * @param wanted the class of its target
   */
  static Optional<String> doubt(int[] named, int[] wanted, List<String> classes) {
    int count = classes.size();
    if (count > MOST_CLASSES || named.length == 0) return Optional.empty();
    DMatrixRMaj confusion = confusion(named, wanted, count);
    int[] best = LinearAssignment.best(confusion);
    double hits = hits(confusion, best);
    if (!(named.length - hits < (named.length - CommonOps_DDRM.trace(confusion)) / 2)
        || !beatsShuffles(named, wanted, count, hits)) return Optional.empty();
    boolean whole = count <= MOST_LISTED && Arrays.stream(wanted).distinct().count() == count;
    String order =
        whole
            ? Arrays.stream(best)
                .mapToObj(classes::get)
                .collect(Collectors.joining(", ", ", which seems to be ", ""))
            : "";
    return Optional.of(
        String.format(
            Locale.ROOT,
            "With its classes in another order, it would name %.1f%% of the %d targets tried. If that is the model's order%s, list the classes so in a file for --output-axis, one to a line.",
            100 * hits / named.length,
            named.length,
            order));
  }

  private static boolean beatsShuffles(int[] named, int[] wanted, int count, double hits) {
    List<Integer> shuffled = new ArrayList<>(Arrays.stream(wanted).boxed().toList());
    Random random = new Random(0);
    for (int draw = 0; draw < SHUFFLES; draw++) {
      Collections.shuffle(shuffled, random);
      DMatrixRMaj confusion =
          confusion(named, shuffled.stream().mapToInt(index -> index).toArray(), count);
      if (hits(confusion, LinearAssignment.best(confusion)) >= hits) return false;
    }
    return true;
  }

  /** A row for each class of the targets, and a column for each of the model's. */
  private static DMatrixRMaj confusion(int[] named, int[] wanted, int count) {
    DMatrixRMaj confusion = new DMatrixRMaj(count, count);
    for (int i = 0; i < named.length; i++) confusion.add(wanted[i], named[i], 1);
    return confusion;
  }

  private static double hits(DMatrixRMaj confusion, int[] order) {
    return IntStream.range(0, order.length)
        .mapToDouble(place -> confusion.get(order[place], place))
        .sum();
  }
}
