package org.descrambler.internal.schema;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * Turns targets as their source gives them into rows of values.
 *
 * @param given what the source's numbers stand for; none if they stand for themselves
 * @param classes the label of each value of a row; none if the targets are values
 */
public record TargetCoding(List<String> given, List<String> classes) {
  /** More whole numbers than this, beyond the model's own outputs, are a count and not classes. */
  private static final int MOST_FOREIGN_CLASSES = 100;

  /**
   * Single whole numbers are classes if the model gives several values, and words always are.
   *
   * @param output the axis of the model's output
   */
  static TargetCoding of(List<String> given, DMatrixRMaj first, Axis output) {
    int count = output.size();
    List<String> numbers = IntStream.range(0, count).mapToObj(Integer::toString).toList();
    if (given.isEmpty()) {
      boolean indices =
          first.numCols == 1
              && count > 1
              && Arrays.stream(first.data)
                  .allMatch(value -> value == (int) value && value >= 0 && value < count);
      return new TargetCoding(given, indices ? numbers : List.of());
    }
    boolean words = !OutputInfo.areIntegers(given);
    if (count > 1 && Set.copyOf(output.labels()).containsAll(given))
      return new TargetCoding(given, output.labels());
    if (words) refuseOtherSpellings(given, output.labels());
    if (words) return new TargetCoding(given, given);
    if (count > 1
        && (count <= 2 * given.size() || output.name().equals(OutputInfo.CLASS))
        && Set.copyOf(numbers).containsAll(given)) return new TargetCoding(given, numbers);
    boolean few = given.size() <= Math.max(count, MOST_FOREIGN_CLASSES);
    return new TargetCoding(given, count > 1 && few ? given : List.of());
  }

  /** Refuses labels that are the output's own but for their case, spaces or punctuation. */
  static void refuseOtherSpellings(List<String> given, List<String> labels) {
    UnaryOperator<String> plain =
        label -> label.toLowerCase(Locale.ROOT).replaceAll("[\\s_.-]", "");
    for (String label : given)
      for (String own : labels)
        if (!labels.contains(label) && plain.apply(own).equals(plain.apply(label)))
          throw new InputException(
              "The targets have \"%s\", where the output's classes have \"%s\". Spell them alike, in case too.",
              label, own);
  }

  /** The values themselves, or a 1 for each sample's class. */
  public Tensor apply(Tensor targets) {
    if (!Matrices.finite(targets.toDoubles()))
      throw new InputException("A target is NaN or infinite. Correct or remove that sample.");
    if (given.isEmpty() && classes.isEmpty()) return targets;
    Tensor rows = Tensor.zeros(ElementType.FLOAT64, targets.size(), Math.max(1, classes.size()));
    for (int i = 0; i < targets.size(); i++) {
      String label = label(targets.get(i));
      if (classes.isEmpty()) rows.set(i, Double.parseDouble(label));
      else rows.set(i * classes.size() + position(label), 1);
    }
    return rows;
  }

  private String label(double code) {
    if (!given.isEmpty()) return given.get((int) code);
    return code == (int) code ? Integer.toString((int) code) : Double.toString(code);
  }

  private int position(String label) {
    int position = classes.indexOf(label);
    if (position < 0)
      throw new InputException(
          "The target %s is none of the model's %s classes. Correct or remove that sample.",
          label, classes.size());
    return position;
  }
}
