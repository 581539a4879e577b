package org.descrambler.internal.uses.wording;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.descrambler.Statement;
import org.descrambler.Statement.Kind;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.batches.TableRows;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Rows;
import org.descrambler.internal.uses.rule.Claim;

/** Words the claims on the data: what in it limits or bends the rest. */
record DataSentences(Terms terms) {
  Statement dominance(Claim.Dominance claim) {
    Rows rows = terms.measured.rows();
    Table all = rows.all().table();
    List<String> named =
        claim.cells().entrySet().stream()
            .map(row -> row(all, row.getKey(), row.getValue()))
            .toList();
    long total = Math.round(Vectors.sum(all.origin().weights()));
    String which = (claim.rows() > named.size() ? ", led by " : ": ") + Terms.and(named);
    String rest =
        rows.typical().isOnRanks()
            ? " So what follows is measured on its ranks, and holds for the typical row."
            : " They weigh as much in what follows.";
    if (!rows.setAside().isEmpty())
      rest =
          claim.rows() == 1
              ? " Check that row, counting without the header and blank lines; what follows is measured without it."
              : " Check those rows, counting without the header and blank lines; what follows is measured without them.";
    String sentence =
        "%s %s: %s%s of the %s rows hold%s %s of its variance%s.%s"
            .formatted(
                claim.rows() == 1 ? "One row dominates" : "A few rows dominate",
                terms.subject,
                total > all.rows() && rows.setAside().isEmpty() ? "about " : "",
                claim.rows(),
                total,
                claim.rows() == 1 ? "s" : "",
                claim.share() > 0.99 ? "over 99%" : Decimals.percent(claim.share()),
                which.replaceFirst("^: ", claim.rows() == 1 ? ". It is " : ". They are "),
                rest);
    return new Statement(
        Kind.DOMINANCE,
        sentence,
        Map.of("rows", (double) claim.rows(), "share", claim.share()),
        claim.cells().values().stream().flatMap(List::stream).distinct().toList());
  }

  private static String row(Table table, int place, List<Integer> columns) {
    long number = table.origin().numbers()[place];
    String cells =
        columns.stream()
            .map(
                j ->
                    table.column(j).name()
                        + " = "
                        + table.column(j).describe(table.values().get(place, j)))
            .collect(Collectors.joining(", "));
    return "%s (%s)".formatted(number == 0 ? "a row" : "row " + number, cells);
  }

  Statement outOfRange(Claim.OutOfRange claim) {
    boolean one = claim.columns().size() == 1;
    String remedy =
        claim.order().isEmpty()
            ? "The model has hardly seen such values. Check the units, and trust it little there."
            : "The columns would fit it in another order: %s. Check their order."
                .formatted(
                    claim.order().stream().map(terms::name).collect(Collectors.joining(", ")));
    String sentence =
        "Warning: %s lie%s far outside the range of the model's own scaler, %sby up to %s of its steps (standard deviations, for a standard scaler). %s"
            .formatted(
                terms.list(claim.columns()),
                one ? "s" : "",
                one ? "" : terms.name(claim.columns().get(0)) + " ",
                Decimals.significant(claim.farthest(), claim.farthest() < 100 ? 2 : 3),
                remedy);
    return new Statement(
        Kind.RANGE, sentence, Map.of("farthest", claim.farthest()), claim.columns());
  }

  Statement collinear(Claim.Collinear claim) {
    List<Integer> group = claim.columns();
    double correlation =
        Matrices.dot(
            Matrices.standardised(terms.table.values(group.get(0))),
            Arrays.copyOf(
                Matrices.standardised(terms.table.values(group.get(1))), terms.table.rows()));
    double share = group.stream().mapToDouble(j -> terms.measured.importance()[j]).sum();
    String nearly =
        group.size() == 2
            ? "correlate " + (correlation < 0 ? "−" : "") + Decimals.rSquared(Math.abs(correlation))
            : "nearly fix one another";
    String sentence =
        "%s %s in these samples, so they were changed together, and share %s of the importance."
            .formatted(
                terms.list(group),
                claim.exact() ? "fix one another" : nearly,
                share < 0.005 ? "under 1%" : Decimals.percent(share));
    return new Statement(
        Kind.COLLINEAR,
        sentence,
        group.size() == 2 ? Map.of("correlation", correlation) : Map.of(),
        group);
  }

  Statement constant(List<Integer> columns) {
    String sentence =
        "The %s samples cannot show whether the model uses %s, since %s among them."
            .formatted(
                terms.measured.rows().all().table().rows(),
                terms.list(columns),
                columns.size() == 1 ? "it does not vary" : "they do not vary");
    return new Statement(Kind.CONSTANT, sentence, Map.of(), columns);
  }

  Statement samples(int kept, long all) {
    TableRows origin = terms.measured.rows().all().table().origin();
    boolean withExtremes = origin.numbers()[0] > 0 && terms.table.isTabular();
    String sentence =
        kept < all
            ? "All this is of %s samples drawn from the %s, %s."
                .formatted(
                    kept,
                    all,
                    withExtremes
                        ? "and each column's extremes and rare values were tried"
                        : "so it can miss what only rare ones show")
            : "With only %s samples, all this is rough.".formatted(kept);
    return new Statement(Kind.SAMPLES, sentence, Map.of("samples", (double) kept), List.of());
  }
}
