package org.descrambler.internal.uses.wording;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Statement;
import org.descrambler.Statement.Kind;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Curves;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.internal.uses.measure.Measurements;
import org.descrambler.internal.uses.rule.Claim;

/** Puts each claim into a sentence. */
public final class Sentences {
  /** A longer sum is not spelt out. */
  private static final int MOST_TERMS = 10;

  private static final int MOST_LISTED = 12;

  private final Measurements measured;
  private final Table table;
  private final List<String> classes;
  private final String subject;

  /** The subject at the start of a sentence. A name of the user's stays as it is. */
  private final String opening;

  public Sentences(Measurements measured) {
    this.measured = measured;
    table = measured.table();
    classes = measured.model().classes();
    ModelFunction function = measured.model().function();
    subject = function.output().subject(function.outputAxis());
    opening = subject.replaceFirst("^the (?=output \"|choice of class$|score of class )", "The ");
  }

  /** Empty for what was not sought. */
  public Optional<Statement> of(Claim claim) {
    if (claim instanceof Claim.Variables c)
      return Optional.of(c.whole() ? variables(c.formula()) : leadingVariable(c.formula()));
    if (claim instanceof Claim.Law c)
      return Optional.of(
          new Statement(Kind.LOCUS, c.law().sentence(), c.law().values(), List.of()));
    if (claim instanceof Claim.ClassRests c) return Optional.of(classRests(c));
    if (claim instanceof Claim.Leading c) return Optional.of(leading(c.columns()));
    if (claim instanceof Claim.Half c)
      return Optional.of(
          table.axis().isOrdered() ? interval(c.inputs()) : concentration(c.inputs()));
    if (claim instanceof Claim.Peaks c) return Optional.of(peaks(c.places()));
    if (claim instanceof Claim.Directions c) return Optional.of(directions(c.signs()));
    if (claim instanceof Claim.BothWays c) return Optional.of(bothWays(c.columns()));
    if (claim instanceof Claim.Collinear c) return Optional.of(collinear(c.columns()));
    if (claim instanceof Claim.Categories c) return Optional.of(categories(c));
    if (claim instanceof Claim.Ignored c) return Optional.of(ignored(c));
    if (claim instanceof Claim.Constant c) return Optional.of(constant(c.columns()));
    return claim instanceof Claim.FewSamples c
        ? Optional.of(samples(c.kept(), c.all()))
        : Optional.empty();
  }

  /** "a, b and c"; of many, the first ones. */
  static String and(List<String> items) {
    int named = items.size() > MOST_LISTED ? MOST_LISTED - 2 : items.size() - 1;
    String last = items.size() > MOST_LISTED ? (items.size() - named) + " more" : items.get(named);
    return named == 0 ? last : String.join(", ", items.subList(0, named)) + " and " + last;
  }

  private String list(List<Integer> columns) {
    return and(columns.stream().map(j -> table.column(j).name()).toList());
  }

  private Statement variables(Formula formula) {
    List<String> names = formula.variables().stream().map(Sentences::name).toList();
    // A comma or a bare "and" would read as a part of the formula before it.
    String sentence =
        "%s depends on the %s %s only through %s. Run on %s alone, the model keeps R² %s of its output."
            .formatted(
                opening,
                table.width(),
                table.isTabular() ? "columns" : "inputs",
                String.join(names.size() > 2 ? "; through " : " and through ", names),
                names.size() == 1 ? "that" : "those",
                Decimals.rSquared(formula.rSquared()));
    return new Statement(
        Kind.VARIABLES, sentence, Map.of("rSquared", formula.rSquared()), formula.columns());
  }

  private Statement leadingVariable(Formula formula) {
    String sentence =
        "No few sums or products of the columns were found to give all of %s. The best single one, %s, keeps R² %s."
            .formatted(
                subject, name(formula.variables().get(0)), Decimals.rSquared(formula.rSquared()));
    return new Statement(
        Kind.LEADING_VARIABLE, sentence, Map.of("rSquared", formula.rSquared()), formula.columns());
  }

  private static String name(Variable variable) {
    return variable.terms().size() > MOST_TERMS
        ? "one weighted %s of %s terms".formatted(variable.kind(), variable.terms().size())
        : variable.toString();
  }

  /** For an axis of a figure. */
  public static String title(Variable variable) {
    String name =
        variable.terms().size() > MOST_TERMS
            ? "the weighted " + variable.kind()
            : variable.toString();
    return variable.kind() == Variable.Kind.PRODUCT ? "log₁₀ (" + name + ")" : name;
  }

  private Statement classRests(Claim.ClassRests claim) {
    boolean image = table.axis().grid().isPresent();
    int count = claim.inputs().size();
    String sentence =
        "Class %s rests on %s of the %s %s (%s): with %s as the other classes have %s, %s of its samples keep their class."
            .formatted(
                classes.get(claim.label()),
                count,
                table.width(),
                image ? "pixel values" : "inputs",
                image ? "marked on its tile" : list(claim.inputs()),
                count == 1 ? "that" : "those",
                count == 1 ? "it" : "them",
                Decimals.percent(claim.kept()));
    return new Statement(
        Kind.RELIANCE,
        sentence,
        Map.of("class", (double) claim.label(), "count", (double) count, "kept", claim.kept()),
        claim.inputs());
  }

  private Statement leading(List<Integer> columns) {
    double[] importance = measured.importance();
    List<String> shares =
        columns.stream()
            .map(
                j ->
                    "%s (%s%s)"
                        .formatted(
                            table.column(j).name(),
                            Decimals.percent(importance[j]),
                            j.equals(columns.get(0)) ? " of the importance" : ""))
            .toList();
    return new Statement(
        Kind.IMPORTANCE,
        "%s depends most on %s.".formatted(opening, and(shares)),
        Map.of("share", columns.stream().mapToDouble(j -> importance[j]).sum()),
        columns);
  }

  private Statement interval(List<Integer> inputs) {
    Axis axis = table.axis();
    int first = inputs.get(0);
    int last = inputs.get(inputs.size() - 1);
    String where =
        first == last ? axis.label(first) : "from " + axis.label(first) + " to " + axis.label(last);
    String sentence =
        "Half of the importance lies in %s of the %s inputs, where %s is %s."
            .formatted(inputs.size(), table.width(), axis.name(), where);
    return new Statement(
        Kind.IMPORTANCE, sentence, Map.of("first", axis.at(first), "last", axis.at(last)), inputs);
  }

  private Statement concentration(List<Integer> inputs) {
    String box = table.axis().grid().map(grid -> box(grid, inputs)).orElse("");
    String sentence =
        "Half of the importance lies in %s of the %s input values%s."
            .formatted(inputs.size(), table.width(), box);
    return new Statement(
        Kind.IMPORTANCE, sentence, Map.of("count", (double) inputs.size()), inputs);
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

  private static String verb(int sign) {
    return sign > 0 ? "rises" : "falls";
  }

  private Statement peaks(Map<Integer, Integer> places) {
    Axis axis = table.axis();
    Map<String, Double> values = new HashMap<>();
    places.forEach((sign, place) -> values.put(verb(sign), axis.at(place)));
    String clauses =
        places.entrySet().stream()
            .map(
                peak ->
                    "%s most with the input where %s is %s"
                        .formatted(verb(peak.getKey()), axis.name(), axis.label(peak.getValue())))
            .collect(Collectors.joining(", and "));
    return new Statement(
        Kind.PEAKS,
        "On average, %s %s.".formatted(subject, clauses),
        values,
        List.copyOf(places.values()));
  }

  private Statement directions(Map<Integer, Integer> signs) {
    Map<String, Double> values = new HashMap<>();
    signs.forEach((column, sign) -> values.put(table.column(column).name(), (double) sign));
    String clauses =
        Stream.of(1, -1)
            .filter(signs::containsValue)
            .map(
                sign ->
                    verb(sign)
                        + " with "
                        + list(
                            signs.keySet().stream()
                                .filter(j -> sign.equals(signs.get(j)))
                                .toList()))
            .collect(Collectors.joining(", and "));
    return new Statement(
        Kind.DIRECTION,
        "On nearly all samples, %s %s.".formatted(subject, clauses),
        values,
        List.copyOf(signs.keySet()));
  }

  private Statement bothWays(List<Integer> columns) {
    String caution = measured.model().isStepFunction() ? "" : ", so a mean slope says little there";
    return new Statement(
        Kind.BOTH_WAYS,
        "%s both rises and falls with %s%s.".formatted(opening, list(columns), caution),
        Map.of(),
        columns);
  }

  private Statement collinear(List<Integer> group) {
    String sentence =
        "%s fix one another in these samples, so they were changed together, and share their importance."
            .formatted(list(group));
    return new Statement(Kind.COLLINEAR, sentence, Map.of(), group);
  }

  private Statement categories(Claim.Categories claim) {
    List<String> names = claim.curve().categories();
    String others =
        names.size() == Curves.MOST_CATEGORIES
            ? "the rest of its " + names.size() + " commonest"
            : "its other";
    String higher =
        switch (measured.model().function().output().kind()) {
          case LOGIT -> "the log-odds of class %s are".formatted(classes.get(1));
          case PROBABILITY -> "the probability of class %s is".formatted(classes.get(1));
          case LABEL -> "the share of class %s is".formatted(classes.get(1));
          case FRACTION -> "the log-odds of %s are".formatted(subject);
          case VALUE, SCORE -> subject + " is";
        };
    String sentence =
        "With %s set to \"%s\" in place of \"%s\", %s higher by %s on average%s."
            .formatted(
                claim.curve().name(),
                names.get(claim.highest()),
                names.get(claim.lowest()),
                higher,
                new BigDecimal(claim.difference()).round(new MathContext(3)).toPlainString(),
                names.size() > 2 ? "; %s categories lie between".formatted(others) : "");
    return new Statement(
        Kind.CATEGORIES,
        sentence,
        Map.of("difference", claim.difference()),
        List.of(claim.column()));
  }

  private Statement ignored(Claim.Ignored claim) {
    boolean categories = claim.columns().stream().anyMatch(j -> table.column(j).isCategorical());
    String one = categories ? "that held at its commonest value" : "that held at its median";
    String several =
        categories
            ? "those held at their medians or commonest values"
            : "those held at their medians";
    String sameClass =
        classes.isEmpty()
            ? ""
            : ", and the class of %s of the %s samples"
                .formatted(claim.sameClass(), claim.samples());
    String sentence =
        "The model ignores %s: with %s, it keeps R² %s of its output%s."
            .formatted(
                list(claim.columns()),
                claim.columns().size() == 1 ? one : several,
                Decimals.rSquared(claim.rSquared()),
                sameClass);
    return new Statement(
        Kind.IGNORED, sentence, Map.of("rSquared", claim.rSquared()), claim.columns());
  }

  private Statement constant(List<Integer> columns) {
    String sentence =
        "The %s samples cannot show whether the model uses %s, since %s among them."
            .formatted(
                table.rows(),
                list(columns),
                columns.size() == 1 ? "it does not vary" : "they do not vary");
    return new Statement(Kind.CONSTANT, sentence, Map.of(), columns);
  }

  private static Statement samples(int kept, long all) {
    String sentence =
        kept < all
            ? "All this is of %s samples drawn from the %s, so it can miss what only rare ones show."
                .formatted(kept, all)
            : "With only %s samples, all this is rough.".formatted(kept);
    return new Statement(Kind.SAMPLES, sentence, Map.of("samples", (double) kept), List.of());
  }
}
