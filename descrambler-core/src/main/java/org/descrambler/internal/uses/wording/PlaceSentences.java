package org.descrambler.internal.uses.wording;

import java.util.Arrays;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Statement;
import org.descrambler.Statement.Kind;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.uses.rule.Claim;

/** Words the claims on places along an axis or in an image. */
record PlaceSentences(Terms terms) {
  Statement classRests(Claim.ClassRests claim) {
    boolean image = terms.table.axis().grid().isPresent();
    int count = claim.inputs().size();
    String sentence =
        "Class %s rests on %s of the %s %s (%s): with %s as the other classes have %s, %s of its samples keep their class."
            .formatted(
                terms.classes.get(claim.label()),
                count,
                terms.table.width(),
                image ? "pixel values" : "inputs",
                image ? "marked on its tile" : terms.list(claim.inputs()),
                count == 1 ? "that" : "those",
                count == 1 ? "it" : "them",
                Decimals.percent(claim.kept()));
    return new Statement(
        Kind.RELIANCE,
        sentence,
        Map.of("class", (double) claim.label(), "count", (double) count, "kept", claim.kept()),
        claim.inputs());
  }

  Statement half(List<Integer> inputs) {
    Axis axis = terms.table.axis();
    if (!axis.isOrdered()) {
      String sentence =
          "Half of the importance lies in %s of the %s input values%s."
              .formatted(
                  inputs.size(),
                  axis.size(),
                  axis.grid().map(grid -> box(grid, inputs)).orElse(""));
      return new Statement(
          Kind.IMPORTANCE, sentence, Map.of("count", (double) inputs.size()), inputs);
    }
    int first = inputs.get(0);
    int last = inputs.get(inputs.size() - 1);
    String sentence =
        "Half of the importance lies in %s of the %s inputs, where %s is %s."
            .formatted(inputs.size(), axis.size(), axis.name(), stretch(first, last));
    return new Statement(
        Kind.IMPORTANCE, sentence, Map.of("first", axis.at(first), "last", axis.at(last)), inputs);
  }

  private String stretch(int first, int last) {
    Axis axis = terms.table.axis();
    return first == last
        ? axis.label(first)
        : "from " + axis.label(first) + " to " + axis.label(last);
  }

  /** The smallest rectangle around some values of an image. */
  private static String box(Axis.Grid grid, List<Integer> values) {
    int[] pixels =
        values.stream()
            .mapToInt(j -> grid.planar() ? j % (grid.rows() * grid.columns()) : j / grid.channels())
            .toArray();
    return ", within %s and %s"
        .formatted(
            span("row", Arrays.stream(pixels).map(pixel -> pixel / grid.columns())),
            span("column", Arrays.stream(pixels).map(pixel -> pixel % grid.columns())));
  }

  private static String span(String noun, IntStream places) {
    IntSummaryStatistics range = places.summaryStatistics();
    return range.getMin() == range.getMax()
        ? noun + " " + range.getMin()
        : "%ss %s to %s".formatted(noun, range.getMin(), range.getMax());
  }

  Statement bands(List<Claim.Band> bands) {
    Axis axis = terms.table.axis();
    Map<String, Double> values = new HashMap<>();
    bands.forEach(band -> values.putIfAbsent(Terms.verb(band.sign()), axis.at(band.peak())));
    List<String> clauses =
        bands.stream()
            .map(
                band ->
                    "%s with the band at %s (%s, %s%s)"
                        .formatted(
                            Terms.verb(band.sign()),
                            axis.label(band.peak()),
                            stretch(band.first(), band.last()),
                            Decimals.percent(band.share()),
                            band.equals(bands.get(0)) ? " of the variance" : ""))
            .toList();
    String sentence =
        "Along %s, %s on average %s."
            .formatted(axis.name(), terms.subject, String.join(", and ", clauses));
    return new Statement(
        Kind.PEAKS, sentence, values, bands.stream().map(Claim.Band::peak).toList());
  }
}
