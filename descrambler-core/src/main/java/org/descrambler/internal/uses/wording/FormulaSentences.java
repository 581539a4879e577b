package org.descrambler.internal.uses.wording;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.Statement;
import org.descrambler.Statement.Kind;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.internal.uses.rule.Claim;

/** Words the claims on variables. */
record FormulaSentences(Terms terms) {
  Statement variables(Claim.Variables claim) {
    Formula formula = claim.formula();
    Map<String, Double> values = new HashMap<>(Map.of("rSquared", formula.rSquared()));
    claim.single().ifPresent(single -> values.put("bestColumn", single.rSquared()));
    String sentence =
        claim.whole() || !claim.missing().isEmpty()
            ? through(claim)
            : "No few sums or products of the columns were found to give all of %s. The best single one, %s, keeps R² %s%s."
                .formatted(
                    terms.subject,
                    Terms.name(formula.variables().get(0)),
                    Decimals.rSquared(formula.rSquared()),
                    terms.measured.model().isOnRanks() ? " of its ranks" : "");
    String beside =
        claim
            .single()
            .filter(single -> single.rSquared() > 0)
            .map(
                single ->
                    " The best single column, %s, keeps %s."
                        .formatted(
                            terms.list(single.columns()), Decimals.rSquared(single.rSquared())))
            .orElse("");
    return new Statement(
        claim.whole() ? Kind.VARIABLES : Kind.LEADING_VARIABLE,
        sentence + beside,
        values,
        formula.columns());
  }

  private String through(Claim.Variables claim) {
    List<Variable> variables = claim.formula().variables();
    List<String> names =
        IntStream.range(0, variables.size())
            .mapToObj(k -> Terms.name(variables.get(k)) + outputs(claim, k))
            .toList();
    // A comma or a bare "and" would read as a part of the formula before it.
    String list = String.join(names.size() > 2 ? "; through " : " and through ", names);
    String kept =
        "Run on %s alone, the model keeps R² %s %s."
            .formatted(
                names.size() == 1 ? "that" : "those",
                Decimals.rSquared(claim.formula().rSquared()),
                terms.ofOutput);
    if (!claim.whole())
      return "%s depends on the columns mostly through %s. %s But on some rows it also uses %s."
          .formatted(terms.opening, list, kept, terms.list(claim.missing()));
    return "%s depends on the %s %s only through %s. %s"
        .formatted(
            terms.opening,
            terms.table.width(),
            terms.table.isTabular() ? "columns" : "inputs",
            list,
            kept);
  }

  private String outputs(Claim.Variables claim, int variable) {
    if (claim.outputs().isEmpty() || claim.outputs().get(variable).isEmpty()) return "";
    return " (for %s)"
        .formatted(Terms.and(claim.outputs().get(variable).stream().map(terms::output).toList()));
  }

  Statement bestColumn(Formula formula) {
    String sentence =
        "Run on %s alone, the model keeps R² %s %s."
            .formatted(
                terms.list(formula.columns()),
                Decimals.rSquared(formula.rSquared()),
                terms.ofOutput);
    return new Statement(
        Kind.BEST_COLUMN, sentence, Map.of("rSquared", formula.rSquared()), formula.columns());
  }
}
