package org.descrambler.internal.uses;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.IntSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Statement;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;

/** Says where along an axis, or in an image, the inputs that matter lie. */
record PlaceSentences(Labels labels) {
  /** A peak is named if it is at least this share of the peak of the other sign. */
  private static final double LEAST_PEAK = 1.0 / 3;

  /** The shortest stretch of an axis that holds half. */
  Statement interval(double[] importance) {
    Axis axis = labels.inputAxis();
    int[] best = {0, importance.length - 1};
    double sum = 0;
    int first = 0;
    for (int last = 0; last < importance.length; last++) {
      sum += importance[last];
      while (sum - importance[first] >= 0.5) sum -= importance[first++];
      if (sum >= 0.5 && last - first < best[1] - best[0]) best = new int[] {first, last};
    }
    String sentence =
        "Half of the importance lies in %s of the %s inputs, where %s is %s."
            .formatted(
                best[1] - best[0] + 1,
                importance.length,
                axis.name(),
                best[0] == best[1]
                    ? axis.label(best[0])
                    : "from " + axis.label(best[0]) + " to " + axis.label(best[1]));
    return new Statement(
        Statement.Kind.IMPORTANCE,
        sentence,
        Map.of("first", axis.at(best[0]), "last", axis.at(best[1])),
        IntStream.rangeClosed(best[0], best[1]).boxed().toList());
  }

  Statement concentration(double[] importance) {
    List<Integer> half = new ArrayList<>();
    double sum = 0;
    for (int j : Matrices.fallingOrder(importance)) {
      if (sum >= 0.5) break;
      half.add(j);
      sum += importance[j];
    }
    String sentence =
        "Half of the importance lies in %s of the %s input values%s."
            .formatted(
                half.size(),
                importance.length,
                labels.inputAxis().grid().map(grid -> box(grid, half)).orElse(""));
    return new Statement(
        Statement.Kind.IMPORTANCE, sentence, Map.of("count", (double) half.size()), half);
  }

  /** The smallest rectangle around some values of an image. */
  private static String box(Axis.Grid grid, List<Integer> values) {
    Set<Integer> within = new HashSet<>(values);
    IntSummaryStatistics rows = new IntSummaryStatistics();
    IntSummaryStatistics columns = new IntSummaryStatistics();
    for (int row = 0; row < grid.rows(); row++)
      for (int column = 0; column < grid.columns(); column++)
        for (int channel = 0; channel < grid.channels(); channel++) {
          if (!within.contains(grid.index(row, column, channel))) continue;
          rows.accept(row);
          columns.accept(column);
        }
    return ", within %s and %s".formatted(span("row", rows), span("column", columns));
  }

  private static String span(String noun, IntSummaryStatistics range) {
    return range.getMin() == range.getMax()
        ? noun + " " + range.getMin()
        : "%ss %s to %s".formatted(noun, range.getMin(), range.getMax());
  }

  /** Where the response of a single output is highest and lowest, along an ordered input. */
  Optional<Statement> peaks(DMatrixRMaj response) {
    Axis axis = labels.inputAxis();
    if (axis.kind() != Axis.Kind.ORDERED || labels.single().isEmpty()) return Optional.empty();
    double[] slopes = Matrices.row(response, labels.single().getAsInt());
    double steepest = Math.abs(slopes[Matrices.largest(Vectors.map(slopes, Math::abs))]);
    Map<String, Double> places = new LinkedHashMap<>();
    List<Integer> inputs = new ArrayList<>();
    List<String> clauses = new ArrayList<>();
    for (int sign : new int[] {1, -1}) {
      int peak = Matrices.largest(Vectors.map(slopes, slope -> sign * slope));
      if (!(sign * slopes[peak] > LEAST_PEAK * steepest)) continue;
      String verb = sign > 0 ? "rises" : "falls";
      places.put(verb, axis.at(peak));
      inputs.add(peak);
      clauses.add(
          "%s most with the input where %s is %s".formatted(verb, axis.name(), axis.label(peak)));
    }
    if (clauses.isEmpty()) return Optional.empty();
    String sentence =
        "On average, %s %s.".formatted(labels.subject(), String.join(", and ", clauses));
    return Optional.of(new Statement(Statement.Kind.PEAKS, sentence, places, inputs));
  }
}
