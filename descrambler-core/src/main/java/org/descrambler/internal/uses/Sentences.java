package org.descrambler.internal.uses;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Dependence;
import org.descrambler.Statement;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.evaluate.SampleTable;

/** Puts importance and formulas into words. */
record Sentences(Labels labels, double[] importance) {
  /** A longer sum is not spelt out. */
  private static final int MOST_TERMS = 10;

  private static final int MOST_LEADING = 6;
  private static final double LEAST_LEADING = 0.02;

  /** The inputs with the largest shares, from the first on. */
  List<Integer> leading() {
    int[] order = Matrices.fallingOrder(importance);
    return IntStream.range(0, Math.min(order.length, MOST_LEADING))
        .filter(i -> i == 0 || importance[order[i]] >= LEAST_LEADING)
        .mapToObj(i -> order[i])
        .toList();
  }

  /** Inputs that were moved in blocks have no importance one by one, and none is named. */
  Statement importance(boolean oneByOne) {
    Axis axis = labels.inputAxis();
    if (axis.kind() == Axis.Kind.ORDERED) return new PlaceSentences(labels).interval(importance);
    if (axis.grid().isPresent() || !oneByOne)
      return new PlaceSentences(labels).concentration(importance);
    List<Integer> leading = leading();
    List<String> shares =
        leading.stream()
            .map(
                j ->
                    "%s (%s%s)"
                        .formatted(
                            labels.inputs().get(j),
                            Decimals.percent(importance[j]),
                            j.equals(leading.get(0)) ? " of the importance" : ""))
            .toList();
    return new Statement(
        Statement.Kind.IMPORTANCE,
        "%s depends most on %s.".formatted(labels.opening(), Labels.and(shares)),
        Map.of("share", leading.stream().mapToDouble(j -> importance[j]).sum()),
        leading);
  }

  Statement variables(Formula formula) {
    String inputs = labels.inputs().size() + (labels.isTable() ? " columns" : " inputs");
    List<String> names = formula.variables().stream().map(this::name).toList();
    // A comma or a bare "and" would read as a part of the formula before it.
    String sentence =
        "%s depends on the %s only through %s. Run on %s alone, the model keeps R² %s of its output."
            .formatted(
                labels.opening(),
                inputs,
                String.join(names.size() > 2 ? "; through " : " and through ", names),
                names.size() == 1 ? "that" : "those",
                Decimals.rSquared(formula.rSquared()));
    return new Statement(
        Statement.Kind.VARIABLES,
        sentence,
        Map.of("rSquared", formula.rSquared()),
        formula.columns());
  }

  Statement leadingVariable(Formula formula) {
    String sentence =
        "No few sums or products of the columns were found to give all of %s. The best single one, %s, keeps R² %s."
            .formatted(
                labels.subject(),
                name(formula.variables().get(0)),
                Decimals.rSquared(formula.rSquared()));
    return new Statement(
        Statement.Kind.LEADING_VARIABLE,
        sentence,
        Map.of("rSquared", formula.rSquared()),
        formula.columns());
  }

  String name(Variable variable) {
    return variable.terms().size() > MOST_TERMS
        ? "one weighted %s of %s terms".formatted(variable.kind(), variable.terms().size())
        : variable.toString();
  }

  /** For an axis of a figure. */
  String title(Variable variable) {
    String name =
        variable.terms().size() > MOST_TERMS
            ? "the weighted " + variable.kind()
            : variable.toString();
    return variable.kind() == Variable.Kind.PRODUCT ? "log₁₀ (" + name + ")" : name;
  }

  Statement collinear(List<Integer> group) {
    String sentence =
        "%s fix one another in these samples, so they were changed together, and share their importance."
            .formatted(labels.list(group));
    return new Statement(Statement.Kind.COLLINEAR, sentence, Map.of(), group);
  }

  /**
   * The categories of a column at which the only output is highest and lowest. Nothing is said
   * where that gap is under the root mean square change that swapping the column makes, as it then
   * acts through rare categories or together with other columns.
   */
  Optional<Statement> categories(Dependence curve, double[] effects) {
    if (curve.categories().size() < 2 || curve.outputs().size() != 1) return Optional.empty();
    double[] means = curve.outputs().values().iterator().next();
    int column = labels.inputs().indexOf(curve.name());
    int[] order = Matrices.fallingOrder(means);
    int lowest = order[order.length - 1];
    // Of two scores, the log-odds move twice as far as either centred one.
    double difference = labels.outputAxis().size() * (means[order[0]] - means[lowest]);
    if (!Matrices.finite(means) || difference * difference < effects[column])
      return Optional.empty();
    String others =
        means.length == ColumnEffects.MOST_CATEGORIES
            ? "the rest of its " + means.length + " commonest"
            : "its other";
    String sentence =
        "With %s set to \"%s\" in place of \"%s\", %s higher by %s on average%s."
            .formatted(
                curve.name(),
                curve.categories().get(order[0]),
                curve.categories().get(lowest),
                labels.classes().isEmpty()
                    ? labels.subject() + " is"
                    : "the log-odds of class %s are".formatted(labels.classes().get(1)),
                new BigDecimal(difference).round(new MathContext(3)).toPlainString(),
                means.length > 2 ? "; %s categories lie between".formatted(others) : "");
    return Optional.of(
        new Statement(
            Statement.Kind.CATEGORIES,
            sentence,
            Map.of("difference", difference),
            List.of(column)));
  }

  /** Takes how many samples were kept, of how many. */
  static Optional<Statement> samples(int kept, long all) {
    if (kept == all && kept >= FormulaSearch.FEWEST_SAMPLES) return Optional.empty();
    String sentence =
        kept < all
            ? "All this is of %s samples drawn from the %s, so it can miss what only rare ones show."
                .formatted(kept, all)
            : "With only %s samples, all this is rough, and no formula was sought.".formatted(kept);
    return Optional.of(
        new Statement(
            Statement.Kind.SAMPLES, sentence, Map.of("samples", (double) kept), List.of()));
  }

  Optional<Statement> constant(SampleTable table) {
    List<Integer> constant =
        IntStream.range(0, table.width())
            .filter(j -> table.deviations()[j] == 0 && !table.isUnread(j))
            .boxed()
            .toList();
    if (constant.isEmpty()) return Optional.empty();
    String sentence =
        "The %s samples cannot show whether the model uses %s, since %s among them."
            .formatted(
                table.rows(),
                labels.list(constant),
                constant.size() == 1 ? "it does not vary" : "they do not vary");
    return Optional.of(new Statement(Statement.Kind.CONSTANT, sentence, Map.of(), constant));
  }
}
