package org.descrambler.internal.ensemble;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BiPredicate;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.ColumnUse;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.equation.EquationSentences;
import org.descrambler.internal.equation.OutputEquation;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.Table;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Says what the members agree on, and what they do not. */
final class EnsembleSentences {
  private static final int MOST_NAMED = 4;
  private static final int FEW_CONSTANTS = 6;

  /** Constants are rounded already. */
  private static final int MOST_DIGITS = 12;

  /**
   * With normal errors, R² 0.9 goes with a typical difference of a third of the typical deviation.
   */
  private static final double TYPICALLY_ALIKE = 0.5;

  /** Shares of the importance differ if they are this far apart, beyond twice their errors. */
  private static final double OTHER_SHARE = 0.1;

  /** A mean slope has a sign if it is this share of the member's largest. */
  private static final double SIGNED = 0.1;

  private final MeanFunction all;
  private final Answers answers;
  private final Majority majority;
  private final List<Member> agreeing;
  private final Table table;

  EnsembleSentences(MeanFunction all, Answers answers, Majority majority) {
    this.all = all;
    this.answers = answers;
    this.majority = majority;
    agreeing = majority.members().stream().map(all.members()::get).toList();
    table = all.samples();
  }

  List<String> of(List<EnsembleFindings.Row> differing, SharedEquations equations) {
    List<String> sentences = new ArrayList<>();
    odd().ifPresent(sentences::add);
    sentences.add(outputs());
    leastAlike().ifPresent(sentences::add);
    typicalRow().ifPresent(sentences::add);
    equations.found().forEach(shared -> sentences.addAll(equation(shared)));
    if (table.isTabular()) {
      Stream.of(used(), ignored(), otherShares(), otherSigns())
          .flatMap(Optional::stream)
          .forEach(sentences::add);
    }
    List<String> numbers =
        differing.stream()
            .filter(row -> row.number() > 0)
            .map(row -> Long.toString(row.number()))
            .toList();
    if (!numbers.isEmpty())
      sentences.add(
          "Of the %s rows that were tried, they differ most on these: %s."
              .formatted(table.rows(), String.join(", ", numbers)));
    equations.missing().forEach(why -> sentences.add(why.replace("the model", "their mean")));
    return sentences;
  }

  private Optional<String> odd() {
    List<String> names =
        all.members().stream().filter(own -> !agreeing.contains(own)).map(Member::name).toList();
    if (names.isEmpty()) return Optional.empty();
    boolean one = names.size() == 1;
    String how =
        majority.gap() > 1000
            ? "from those of the others, which are nearly identical"
            : "from any other model's at least %s times as much as theirs do from one another"
                .formatted((int) majority.gap());
    return Optional.of(
        "%s %s. On average %s outputs differ %s."
            .formatted(
                String.join(", ", names),
                one ? "is the odd one out" : "are the odd ones out",
                one ? "its" : "their",
                how));
  }

  /** Some number for each pair of the members that are not odd. */
  private DoubleStream ofPairs(ToDoubleBiFunction<Integer, Integer> number) {
    List<Integer> some = majority.members();
    return some.stream()
        .flatMapToDouble(
            a -> some.stream().filter(b -> b < a).mapToDouble(b -> number.applyAsDouble(a, b)));
  }

  private String outputs() {
    double least = ofPairs(answers::rSquared).min().orElseThrow();
    OptionalDouble cosine = leastCosine();
    boolean two = agreeing.size() == 2;
    String subject =
        "The %s%s models"
            .formatted(
                agreeing.size() < all.members().size() ? "other " : "",
                two ? "two" : agreeing.size());
    String slopes =
        cosine.isEmpty()
            ? ""
            : String.format(
                Locale.ROOT,
                ", and their responses have a cosine of %.2f%s",
                two ? cosine.getAsDouble() : Math.floor(100 * cosine.getAsDouble()) / 100,
                two ? "" : " or more");
    return "%s %s On %s samples %s agree to R² %s%s%s."
        .formatted(
            subject,
            Likeness.of(least, cosine).predicate(),
            answers.rows().length,
            two ? "their outputs" : "the outputs of any two",
            two ? Decimals.rSquared(least) : atLeast(least),
            two ? "" : " or more",
            slopes);
  }

  private Optional<String> leastAlike() {
    List<Integer> some = majority.members();
    if (some.size() < 3) return Optional.empty();
    return some.stream()
        .flatMap(a -> some.stream().filter(b -> b < a).map(b -> List.of(a, b)))
        .min(Comparator.comparingDouble(pair -> answers.rSquared(pair.get(0), pair.get(1))))
        .map(
            pair ->
                "Those that agree least are %s and %s."
                    .formatted(
                        all.members().get(pair.get(1)).name(),
                        all.members().get(pair.get(0)).name()));
  }

  private boolean hasClasses() {
    return all.leading().function().output().hasClasses();
  }

  private Optional<String> typicalRow() {
    if (hasClasses()) return Optional.of(sameClass());
    double typical =
        ofPairs((a, b) -> Vectors.quantile(answers.differences(a, b), 0.5)).max().orElseThrow();
    boolean hidden =
        Likeness.of(ofPairs(answers::rSquared).min().orElseThrow(), OptionalDouble.empty())
                == Likeness.OF_OUTPUTS
            && typical > TYPICALLY_ALIKE * Vectors.quantile(answers.deviations(), 0.5);
    String warning =
        "Warning: that R² rests on the rows with the largest values. On the typical row they do not agree.";
    if (all.names().size() > 1) return Optional.of(warning).filter(any -> hidden);
    double range =
        Vectors.quantile(Matrices.pick(answers.ranges(majority.members()), answers.rows()), 0.5);
    return Optional.of(
        "On the typical row, their values of %s span %s.%s"
            .formatted(
                all.names().get(0), Decimals.significant(range, 2), hidden ? " " + warning : ""));
  }

  private String sameClass() {
    ModelFunction leading = all.leading().function();
    boolean margin = leading.output().kind() == OutputInfo.Kind.SCORE;
    double threshold = !margin ? 0.5 : leading.outputSize() == 1 ? leading.output().threshold() : 0;
    return "They all name the same class for %s%% of the rows."
        .formatted((int) (100 * answers.sameClass(majority.members(), threshold)));
  }

  /** Each column counts by its standard deviation. */
  private DMatrixRMaj response(Member member) {
    DMatrixRMaj slopes = member.slopes();
    double[] weights = answers.weights();
    return Matrices.of(
        slopes.numRows,
        slopes.numCols,
        (j, o) ->
            slopes.unsafe_get(j, o) * table.deviations()[j] * (hasClasses() ? 1 : weights[o]));
  }

  private OptionalDouble leastCosine() {
    List<double[]> responses = all.members().stream().map(own -> response(own).data).toList();
    if (majority.members().stream()
        .map(responses::get)
        .anyMatch(own -> Matrices.dot(own, own) == 0)) return OptionalDouble.empty();
    return ofPairs((a, b) -> Vectors.cosine(responses.get(a), responses.get(b))).min();
  }

  private List<String> equation(SharedEquations.Shared shared) {
    OutputEquation found = shared.mean().found();
    double least =
        majority.members().stream()
            .mapToDouble(k -> shared.fits().get(k).rSquared())
            .min()
            .orElseThrow();
    List<String> sentences = new ArrayList<>();
    sentences.add(
        "Their mean %s %s = %s, with R² %s on %s rows that the search never saw. With its constants fitted to each of them, it has R² %s or more."
            .formatted(
                found.chosen().isApproximation() ? "is approximately" : "closely follows",
                found.output(),
                found.print(found.chosen()),
                Decimals.rSquared(found.chosen().closeness().rSquared()),
                found.rows().model().length,
                atLeast(least)));
    EquationSentences.warning(found.chosen()).ifPresent(sentences::add);
    if (shared.constants().size() <= FEW_CONSTANTS)
      sentences.add(
          IntStream.range(0, shared.constants().size())
              .mapToObj(
                  c ->
                      "the %s is %s".formatted(shared.constants().get(c).name(), values(shared, c)))
              .collect(Collectors.joining("; ", "Among them, ", ".")));
    return sentences;
  }

  private static String atLeast(double rSquared) {
    return Decimals.rSquared(Math.floor(1000 * rSquared) / 1000);
  }

  private String values(SharedEquations.Shared shared, int constant) {
    DoubleSummaryStatistics all =
        majority.members().stream()
            .mapToDouble(k -> shared.fits().get(k).constants()[constant])
            .summaryStatistics();
    String low = Decimals.significant(all.getMin(), MOST_DIGITS);
    return all.getMin() == all.getMax()
        ? low
        : low + " to " + Decimals.significant(all.getMax(), MOST_DIGITS);
  }

  private DoubleSummaryStatistics shares(int column) {
    return agreeing.stream().mapToDouble(own -> own.importance()[column]).summaryStatistics();
  }

  /** From the most important on. */
  private IntStream columns() {
    return Arrays.stream(
        Matrices.fallingOrder(Vectors.of(table.width(), j -> shares(j).getAverage())));
  }

  private IntStream columnsThatAllHave(ColumnUse.Verdict verdict) {
    return columns()
        .filter(
            j ->
                agreeing.stream()
                    .allMatch(
                        own -> own.use(j).filter(use -> use.verdict() == verdict).isPresent()));
  }

  private String withShares(int column) {
    String low = Decimals.percent(shares(column).getMin());
    String high = Decimals.percent(shares(column).getMax());
    String share = high.equals("0%") ? "under 1%" : low.equals(high) ? low : low + " to " + high;
    return "%s (%s)".formatted(table.column(column).name(), share);
  }

  private static Optional<String> sentence(String template, Stream<String> items) {
    List<String> all = items.toList();
    if (all.isEmpty()) return Optional.empty();
    int named = all.size() == MOST_NAMED + 1 ? all.size() : Math.min(MOST_NAMED, all.size());
    String more = named < all.size() ? " and " + (all.size() - named) + " more" : "";
    return Optional.of(template.formatted(String.join(", ", all.subList(0, named)) + more));
  }

  private Optional<String> used() {
    return sentence(
        "They all use these columns, with these shares of the importance: %s.",
        columnsThatAllHave(ColumnUse.Verdict.USED).mapToObj(this::withShares));
  }

  private Optional<String> ignored() {
    return sentence(
        "They all ignore %s.",
        columnsThatAllHave(ColumnUse.Verdict.IGNORED).mapToObj(j -> table.column(j).name()));
  }

  private Optional<String> otherShares() {
    return sentence(
        "They disagree on the importance of %s.",
        columns().filter(this::hasOtherShares).mapToObj(this::withShares));
  }

  private boolean hasOtherShares(int column) {
    double error =
        agreeing.stream()
            .flatMap(own -> own.use(column).stream())
            .mapToDouble(ColumnUse::error)
            .filter(Double::isFinite)
            .max()
            .orElse(0);
    return shares(column).getMax() - shares(column).getMin() > OTHER_SHARE + 2 * error;
  }

  private Optional<String> otherSigns() {
    if (all.names().size() > 1) return Optional.empty();
    List<DMatrixRMaj> responses = agreeing.stream().map(this::response).toList();
    BiPredicate<Integer, Integer> any =
        (column, sign) ->
            responses.stream()
                .anyMatch(
                    own -> sign * own.get(column) > SIGNED * CommonOps_DDRM.elementMaxAbs(own));
    return sentence(
        "They disagree on the sign of the mean slope by %s.",
        columns()
            .filter(j -> any.test(j, 1) && any.test(j, -1))
            .mapToObj(j -> table.column(j).name()));
  }
}
