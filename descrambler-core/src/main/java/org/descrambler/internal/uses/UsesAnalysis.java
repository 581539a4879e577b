package org.descrambler.internal.uses;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Dependence;
import org.descrambler.Quantity;
import org.descrambler.Statement;
import org.descrambler.Task;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.evaluate.InputBases;
import org.descrambler.internal.evaluate.InputBasis;
import org.descrambler.internal.evaluate.Jacobian;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.evaluate.ModelFunction;
import org.descrambler.internal.evaluate.SampleTable;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.MemoryPlan;
import org.descrambler.internal.ridges.RidgeLaw;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;

/** Asks a model what it uses. */
public final class UsesAnalysis {
  private static final int MOST_OUTPUTS_DRAWN = 6;
  private static final int MOST_POINTS = 600;
  private static final int MOST_CATEGORICAL = 2;

  /** Where the responses on two halves of the samples have a lower cosine, peaks may be noise. */
  private static final double STEADY = 0.9;

  /**
   * About what a convolution or a recurrent layer multiplies for each value that it reads. The SPI
   * describes dense layers alone.
   */
  private static final int OTHER_LAYERS = 4000;

  /**
   * Changing a value, or reading one back, takes about as long as this many multiplications in the
   * runtime.
   */
  private static final int HANDLING = 100;

  /**
   * What is known of the samples.
   *
   * @param task the score of the main output
   * @param targets what the targets call the output's values or classes, or none
   * @param steps how many signals a sample gives at a tap
   */
  public record Known(
      SampleSummary summary, Optional<Task> task, List<String> targets, double steps) {}

  private final ModelFunction function;
  private final Labels labels;
  private final Jacobian jacobian;
  private final Optional<ColumnEffects> columns;
  private final double[] importance;
  private final Sentences sentences;

  private UsesAnalysis(ModelFunction function, Labels labels) {
    this.function = function;
    this.labels = labels;
    SampleTable table = function.table();
    jacobian =
        Jacobian.of(
            function,
            labels.isTable()
                ? InputBases.eachColumn(table)
                : InputBases.fewest(function, labels.inputAxis()));
    columns =
        labels.isTable() ? Optional.of(new ColumnEffects(function, labels)) : Optional.empty();
    double[] effects = columns.map(ColumnEffects::effects).orElseGet(this::squaredSlopes);
    double total = Vectors.sum(effects);
    if (!(total > 0 && Double.isFinite(total)))
      throw new InputException("its output does not move with any input that varies");
    importance = Vectors.map(effects, effect -> effect / total);
    sentences = new Sentences(labels, importance);
  }

  /**
   * Runs the model on changed copies of the kept samples.
   *
   * @throws InputException with the reason, if the model has no response
   */
  public static ModelUses of(ModelEvaluator model, ModelSchema schema, Known known) {
    Network network = model.job().network();
    SampleTable table = new SampleTable(model);
    Quantity output =
        schema
            .output()
            .orElseThrow(
                () -> new InputException("no output gives real numbers that can be computed"));
    boolean onlyDense = network.layers().get(0).inputs() == table.width();
    double cost =
        known.steps() * (double) MemoryPlan.denseWeights(network)
            + (onlyDense ? HANDLING : OTHER_LAYERS) * (double) table.width()
            + HANDLING * (double) output.axis().size();
    ModelFunction function = new ModelFunction(model, table, output, known.task(), cost);
    return new UsesAnalysis(
            function,
            Labels.of(
                function,
                network.inputs(),
                schema,
                known.summary().header().names(),
                known.targets()))
        .describe(known.summary().samples());
  }

  private ModelUses describe(long samples) {
    FormulaSearch.Found found =
        labels.isTable()
            ? FormulaSearch.of(function, jacobian, labels, importance)
            : FormulaSearch.Found.NOTHING;
    boolean wide =
        labels.inputAxis().grid().isEmpty()
            && labels.inputs().size() > FormulaSearch.MOST_COLUMNS
            && isOneByOne()
            && function.table().rows() >= FormulaSearch.FEWEST_SAMPLES;
    Optional<Formula> formula =
        found
            .formula()
            .or(() -> wide ? SingleIndex.of(function, jacobian, labels) : Optional.empty());
    Optional<Formula> leading = found.leading().filter(any -> formula.isEmpty());
    List<Dependence> curves =
        columns
            .map(effects -> effects.curves(effects.free(sentences.leading()), drawnOutputs()))
            .orElse(List.of());
    List<Statement> findings = new ArrayList<>();
    formula.map(sentences::variables).ifPresent(findings::add);
    RidgeLaw.ofResponse(jacobian.mean(), labels.outputAxis(), labels.inputAxis())
        .ifPresent(
            law ->
                findings.add(
                    new Statement(Statement.Kind.LOCUS, law.sentence(), law.values(), List.of())));
    findings.addAll(Reliance.find(function, jacobian, labels));
    findings.add(sentences.importance(isOneByOne()));
    if (columns.isEmpty() && isOneByOne() && jacobian.agreement() >= STEADY)
      new PlaceSentences(labels).peaks(jacobian.mean()).ifPresent(findings::add);
    if (columns.isPresent()) {
      columns.get().collinear().stream()
          .filter(group -> !Collections.disjoint(group, sentences.leading()))
          .map(sentences::collinear)
          .forEach(findings::add);
      List<Integer> free = columns.get().free(sentences.leading());
      columns.get().direction(free, jacobian).ifPresent(findings::add);
      columns.get().bothWays(free).ifPresent(findings::add);
      curves.stream()
          .flatMap(curve -> sentences.categories(curve, columns.get().effects()).stream())
          .limit(MOST_CATEGORICAL)
          .forEach(findings::add);
      IgnoredColumns.find(
              function,
              labels,
              importance,
              formula.or(() -> leading).map(Formula::columns).orElse(List.of()))
          .ifPresent(findings::add);
      sentences.constant(function.table()).ifPresent(findings::add);
    }
    leading.map(sentences::leadingVariable).ifPresent(findings::add);
    Sentences.samples(function.table().rows(), samples).ifPresent(findings::add);

    return new ModelUses(
        labels,
        jacobian.mean(),
        function.table().deviations(),
        IntStream.range(0, importance.length).filter(function.table()::isWhole).boxed().toList(),
        Vectors.of(labels.outputAxis().size(), function::weight),
        importance,
        formula,
        List.copyOf(findings),
        curves,
        formula.or(() -> leading).map(this::scatter).orElse(List.of()),
        method(samples));
  }

  /** The mean of (slope × standard deviation)² for each input. */
  private double[] squaredSlopes() {
    double[] squares = jacobian.basis().squaredSlopes(jacobian.gram());
    double[] deviations = function.table().deviations();
    return Vectors.of(squares.length, j -> squares[j] * deviations[j] * deviations[j]);
  }

  private boolean isOneByOne() {
    return !(jacobian.basis() instanceof InputBasis.Blocks blocks)
        || Arrays.stream(blocks.members()).allMatch(block -> block.length == 1);
  }

  /** By name, the outputs that vary most, in their own order. */
  private Map<String, Integer> drawnOutputs() {
    if (labels.single().isPresent())
      return Map.of(
          labels.outputAxis().size() == 1 ? labels.quantity() : "class " + labels.classes().get(1),
          labels.single().getAsInt());
    Map<String, Integer> drawn = new LinkedHashMap<>();
    Arrays.stream(
            Matrices.fallingOrder(Vectors.of(labels.outputAxis().size(), function::deviation)))
        .limit(MOST_OUTPUTS_DRAWN)
        .sorted()
        .forEach(o -> drawn.put(labels.outputAxis().label(o), o));
    return drawn;
  }

  private List<Dependence> scatter(Formula formula) {
    int[] some = function.samples(MOST_POINTS);
    Map<String, double[]> outputs = new LinkedHashMap<>();
    drawnOutputs()
        .forEach(
            (name, o) ->
                outputs.put(name, Matrices.pick(Matrices.column(function.baseline(), o), some)));
    return IntStream.range(0, formula.variables().size())
        .mapToObj(
            k -> {
              Variable variable = formula.variables().get(k);
              double unit = variable.kind() == Variable.Kind.PRODUCT ? Math.log(10) : 1;
              return new Dependence(
                  sentences.title(variable),
                  Vectors.map(
                      Matrices.pick(Matrices.row(formula.values(), k), some),
                      value -> value / unit),
                  outputs);
            })
        .toList();
  }

  /** How far the main result depends on the samples that were drawn. */
  private Optional<String> halves() {
    String start = "Measured apart on two halves of the samples, ";
    if (columns.isEmpty())
      return Optional.of(jacobian.agreement())
          .filter(Double::isFinite)
          .map(
              cosine ->
                  String.format(
                      Locale.ROOT,
                      "%sthe responses have a cosine of %.2f, where 1 is full agreement.",
                      start,
                      cosine));
    return Optional.of(columns.get().gapBetweenHalves())
        .filter(Double::isFinite)
        .map(gap -> Math.max(1, (int) Math.ceil(100 * gap)))
        .map(
            points ->
                "%sno column's importance differs by more than %s percentage point%s."
                    .formatted(start, points, points == 1 ? "" : "s"));
  }

  private String method(long samples) {
    int differenced = jacobian.samples().length;
    String measured = labels.classes().isEmpty() ? "the output" : "the " + labels.quantity();
    List<String> parts = new ArrayList<>();
    halves().ifPresent(parts::add);
    if (differenced > 0)
      parts.add(
          "The response is the mean slope of %s by each input, measured on the model itself at %s samples."
              .formatted(
                  measured,
                  differenced == samples ? "all " + samples : differenced + " of the " + samples));
    parts.add(
        columns
            .map(
                effects ->
                    "A column's importance is its share of the mean squared change in %s when each of %s samples takes that column from another."
                        .formatted(measured, effects.samples()))
            .orElse(
                "An input's importance is its share of the mean of (slope × its standard deviation)²."));
    columns
        .filter(effects -> effects.curveSamples() < effects.samples())
        .ifPresent(
            effects ->
                parts.add(
                    "The curves are means over %s samples.".formatted(effects.curveSamples())));
    if (IntStream.range(0, labels.outputAxis().size()).anyMatch(o -> function.weight(o) != 1))
      parts.add(
          "The outputs differ in scale by ten times or more, so each counts by its own standard deviation.");
    if (!isOneByOne())
      parts.add(
          "The inputs are too many to move one by one, so they were moved in %s blocks of neighbours, whose members share a slope."
              .formatted(jacobian.basis().size()));
    if (labels.outputAxis().size() < function.size())
      parts.add(
          "Of the %s outputs, %s evenly spaced ones were measured."
              .formatted(function.size(), labels.outputAxis().size()));
    if (function.table().inputs().size() < function.model().job().network().inputs().size())
      parts.add("Inputs of several integers were left as each sample has them.");
    return String.join(" ", parts);
  }
}
