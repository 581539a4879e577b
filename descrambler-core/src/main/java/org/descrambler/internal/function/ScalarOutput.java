package org.descrambler.internal.function;

import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;

/**
 * One number of an output, for which an equation is sought or a prediction explained.
 *
 * @param name what people call it
 * @param place its place among the output's values
 * @param against the place of a value that is subtracted from it, or −1
 */
public record ScalarOutput(String name, int place, int against) {
  /** One for each value, but of two classes one for the second. */
  public static List<ScalarOutput> of(ModelFunction function) {
    OutputInfo output = function.output();
    Axis axis = function.outputAxis();
    List<String> classes = output.classes(axis);
    if (classes.size() == 2) {
      boolean centred = axis.size() == 2 && isScore(output);
      return List.of(
          new ScalarOutput(
              measure(output, 2) + " of " + classes.get(1), axis.size() - 1, centred ? 0 : -1));
    }
    return IntStream.range(0, axis.size())
        .mapToObj(o -> new ScalarOutput(name(output, axis, o), o, -1))
        .toList();
  }

  private static boolean isScore(OutputInfo output) {
    return output.kind() == OutputInfo.Kind.LOGIT || output.kind() == OutputInfo.Kind.SCORE;
  }

  private static String measure(OutputInfo output, int classes) {
    return switch (output.kind()) {
      case LOGIT -> classes == 2 ? "log-odds" : "centred log-probability";
      case SCORE -> "score";
      case PROBABILITY -> "probability";
      default -> "membership";
    };
  }

  private static String name(OutputInfo output, Axis axis, int place) {
    if (output.hasClasses()) return measure(output, axis.size()) + " of " + axis.label(place);
    String key = output.answer().key();
    String own =
        axis.labels().isEmpty()
            ? key + (axis.size() == 1 ? "" : "[" + place + "]")
            : axis.label(place);
    return output.kind() == OutputInfo.Kind.FRACTION ? "log-odds of " + own : own;
  }

  /** Its value for each row of outputs. */
  public double[] in(DMatrixRMaj outputs) {
    return Vectors.of(outputs.numRows, i -> in(outputs, i));
  }

  public double in(DMatrixRMaj outputs, int row) {
    return outputs.unsafe_get(row, place) - (against < 0 ? 0 : outputs.unsafe_get(row, against));
  }
}
