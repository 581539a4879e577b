package org.descrambler.internal.schema;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.data.internal.Header;
import org.descrambler.data.internal.Shapes;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.Headers;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.TableRows;
import org.descrambler.internal.evaluate.FeatureNames;
import org.descrambler.internal.evaluate.InputTable;
import org.descrambler.internal.evaluate.KeptSamples;
import org.descrambler.internal.evaluate.LayerInputs;
import org.descrambler.internal.evaluate.NetworkFunction;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.spi.Answer;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Reference;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** What a model takes and gives, and so what lies on the opposite side of each tap's weights. */
public final class ModelSchema {
  /**
   * The mean correlation at which a layer's inputs are the model's own, whatever scaling lies
   * between.
   */
  private static final double SAME_VALUES = 0.9;

  /** An axis, with the standard deviation of each value if it is the model's input. */
  public record OppositeSide(Axis axis, double[] spread) {}

  private final Job job;
  private final KeptSamples kept;
  private final SchemaInference inference;
  private final Map<String, OppositeSide> readingTheInput = new HashMap<>();
  private final Optional<Quantity> input;
  private final Optional<Quantity> realOutput;
  private final Optional<Quantity> output;

  /** Infers, from the kept samples, what the pass did not need. */
  public ModelSchema(KeptSamples kept, Headers headers, Optional<Quantity> reference) {
    this.kept = kept;
    job = kept.model().job();
    inference =
        new SchemaInference(kept.model(), LabelledBatch.unlabelled(kept.batches()), headers);
    Quantity matchedInput =
        reference.filter(own -> own.role() == Reference.Kind.INPUT).orElse(null);
    input = ReferenceResolver.attempt(() -> input(matchedInput), job.settings().inputAxis);
    input.map(Quantity::axis).ifPresent(this::nameFeatures);
    Optional<Quantity> matched = reference.filter(own -> own.role() == Reference.Kind.OUTPUT);
    // Where the user's axis was the targets', it is the output's too only if it fits.
    boolean ownAxis = reference.stream().noneMatch(own -> own.role() == Reference.Kind.TARGET);
    String meant =
        job.settings()
            .chosenOutput()
            .map(name -> inference.output(name, null).quantity().name())
            .or(kept::scored)
            .orElse(null);
    output =
        matched
            .filter(own -> meant == null || own.name().equals(meant))
            .or(() -> output(meant, ownAxis));
    realOutput = matched.or(() -> output.filter(own -> !isLabel(own.name())));
    for (String scored : kept.scored().stream().filter(name -> !name.equals(meant)).toList())
      job.note(
          "Only the score is of the output \"%s\", and all else is of \"%s\"."
              .formatted(
                  kept.model().answer(scored).key(),
                  kept.model().answer(requireNonNull(meant)).key()));
  }

  private boolean isLabel(String output) {
    return kept.model().answer(output).kind() == Answer.Kind.LABEL;
  }

  private Optional<Quantity> output(@Nullable String name, boolean ownAxis) {
    Axis given = name != null && isLabel(name) ? null : job.settings().outputAxis;
    return ReferenceResolver.attempt(() -> inference.output(name, given), ownAxis ? given : null)
        .or(() -> ReferenceResolver.attempt(() -> inference.output(name, null), null))
        .map(
            found -> {
              OutputInfo info = kept.outputInfo(found.quantity().name(), inference.values(found));
              Axis classes =
                  Axis.labels(info.labels())
                      .named(OutputInfo.CLASS)
                      .inferred("it gives their labels");
              return found
                  .along(isLabel(info.name()) ? classes : info.corrected(found.axis()))
                  .quantity();
            });
  }

  /**
   * The output that is meant, as a function of the columns of all inputs.
   *
   * @param rows those of a table, which stand in for the kept samples unless the model is too
   *     costly for them
   * @throws InputException with an {@link Obstacle}, if it is none
   */
  public NetworkFunction function(Optional<TableRows.Filled> rows) {
    return function(rows, output.orElseThrow(Obstacle.NO_OUTPUT::exception));
  }

  /**
   * That, and then the model's other real outputs; unless one was chosen, or it has classes, which
   * the others then only tell again.
   */
  public List<ModelFunction> functions(Optional<TableRows.Filled> rows) {
    ModelFunction meant = function(rows);
    if (job.settings().chosenOutput().isPresent() || meant.output().hasClasses())
      return List.of(meant);
    Stream<ModelFunction> others =
        job.network().answers().stream()
            .map(Answer::name)
            .filter(name -> !name.equals(meant.output().name()))
            .flatMap(
                name ->
                    ReferenceResolver.attempt(() -> inference.output(name, null), null).stream())
            .map(found -> function(rows, found.quantity()));
    return Stream.concat(Stream.of(meant), others).toList();
  }

  private NetworkFunction function(Optional<TableRows.Filled> rows, Quantity meant) {
    InputTable table =
        table(
            rows.filter(
                own -> own.batch().rows() <= kept.budget().samples(RunBudget.Allowance.KEPT)));
    ResolvedReference read = new ResolvedReference(meant, List.of());
    DMatrixRMaj values =
        inference.values(isLabel(meant.name()) ? read.along(Axis.unordered().sized(1)) : read);
    return new NetworkFunction(kept, table, meant, kept.outputInfo(meant.name(), values));
  }

  /** Whether the targets are for this output. */
  public boolean isScored(ModelFunction function) {
    Optional<String> scored = kept.scored();
    return scored.isEmpty()
        || scored.get().equals(function.output().name())
        || isLabel(scored.get());
  }

  /** The labels of the main input's axis take the place of its header. */
  private InputTable table(Optional<TableRows.Filled> rows) {
    List<Input> inputs = job.network().inputs();
    List<List<String>> names =
        IntStream.range(0, inputs.size())
            .mapToObj(
                i ->
                    input
                        .filter(main -> main.name().equals(inputs.get(i).name()))
                        .map(main -> main.axis().labels())
                        .filter(labels -> !labels.isEmpty())
                        .orElse(inference.headers().of(i).names()))
            .toList();
    return new InputTable(job, rows.orElseGet(kept::commonest), names, input.map(Quantity::axis));
  }

  private Quantity input(@Nullable Quantity reference) {
    Optional<Quantity> table = reference == null ? columns() : Optional.empty();
    if (table.isPresent()) return table.get();
    List<Input> inputs = job.network().inputs();
    int main = inference.inputIndex(reference == null ? null : reference.name());
    for (int index = 0; index < inputs.size(); index++)
      if (index != main && inputs.get(index).type() != ElementType.INT64) read(index, null);
    Quantity found = read(main, reference == null ? job.settings().inputAxis : reference.axis());
    if (job.settings().inputAxis != null && found.perStep())
      job.note(
          "The input axis was laid along the %s values of each step, and not along the steps."
              .formatted(found.axis().size()));
    return reference == null ? found : reference;
  }

  /**
   * Finds the layers that read an input, whole or step by step, and its axis as the first of them
   * has it.
   */
  private Quantity read(int index, @Nullable Axis given) {
    String name = job.network().inputs().get(index).name();
    AxisInference whole = inference.input(index, false);
    AxisInference step = inference.input(index, true);
    Quantity found = null;
    for (DenseLayer layer : readers(index)) {
      AxisInference form = layer.inputs() == whole.samples().numCols ? whole : step;
      int width = form.samples().numCols;
      if (width != layer.inputs() || (given != null && given.sized(width).size() != width))
        continue;
      Axis axis = form.orFromWeights(form.axis(given), layer.weights());
      readingTheInput.put(layer.name(), new OppositeSide(axis, spread(index, layer)));
      if (found == null)
        found = new Quantity(Reference.Kind.INPUT, name, axis, width < whole.samples().numCols);
    }
    if (found != null) return found;
    boolean perStep =
        given != null
            && given.size() != whole.samples().numCols
            && given.size() == step.samples().numCols;
    return new Quantity(Reference.Kind.INPUT, name, (perStep ? step : whole).axis(given), perStep);
  }

  /**
   * Inputs of one value each are the columns of a table, and so is a single input of words, or of
   * integers with names.
   */
  private Optional<Quantity> columns() {
    List<Input> inputs = job.network().inputs();
    Axis given = job.settings().inputAxis;
    boolean named =
        !inference.headers().of(0).isEmpty() || (given != null && !given.labels().isEmpty());
    if (inputs.size() == 1
        && (inputs.get(0).isText() || (named && inputs.get(0).type() == ElementType.INT64)))
      return Optional.of(
          new Quantity(
              Reference.Kind.INPUT,
              inputs.get(0).name(),
              inference.input(0, false).axis(job.settings().inputAxis),
              false));
    if (inputs.size() == 1 || inputs.stream().anyMatch(input -> Shapes.width(input) != 1))
      return Optional.empty();
    List<DenseLayer> readers =
        readers(LayerInputs.TABLE).stream()
            .filter(layer -> layer.inputs() == inputs.size())
            .toList();
    List<DMatrixRMaj> values =
        IntStream.range(0, inputs.size())
            .mapToObj(i -> inference.input(i, false).samples())
            .toList();
    DMatrixRMaj table =
        Matrices.of(values.get(0).numRows, values.size(), (i, j) -> values.get(j).get(i));
    Axis axis =
        new AxisInference(
                Reference.Kind.INPUT,
                table,
                new long[] {table.numCols},
                Header.of(
                    IntStream.range(0, inputs.size())
                        .mapToObj(
                            i ->
                                inference.headers().of(i).names().size() == 1
                                    ? inference.headers().of(i).names().get(0)
                                    : inputs.get(i).key())
                        .toList()))
            .axis(job.settings().inputAxis);
    readers.forEach(
        layer ->
            readingTheInput.put(
                layer.name(), new OppositeSide(axis, spread(LayerInputs.TABLE, layer))));
    return Optional.of(new Quantity(Reference.Kind.INPUT, "columns", axis, false));
  }

  /**
   * Where a table's columns have names or categories, the layers that read them may have them in
   * another order, or encoded.
   */
  private void nameFeatures(Axis axis) {
    boolean categorical =
        job.network().inputs().stream()
            .flatMap(each -> each.columns().stream())
            .anyMatch(InputColumn::isCategorical);
    if ((axis.labels().isEmpty() && !categorical)
        || axis.size() > Table.MOST_NAMED
        || firstLayers().isEmpty()) return;
    Optional<InputTable> table =
        ReferenceResolver.attempt(() -> table(Optional.empty()), null)
            .filter(found -> found.table().width() == axis.size());
    if (table.isEmpty()) return;
    List<String> columns =
        axis.labels().isEmpty()
            ? IntStream.range(0, axis.size()).mapToObj(j -> "x[" + j + "]").toList()
            : axis.labels();
    for (DenseLayer layer : firstLayers())
      ReferenceResolver.attempt(
              () -> FeatureNames.of(kept.model(), table.get(), columns, layer), null)
          .flatMap(found -> found)
          .filter(
              found -> !found.names().equals(columns) || !readingTheInput.containsKey(layer.name()))
          .ifPresent(
              found ->
                  readingTheInput.put(
                      layer.name(),
                      new OppositeSide(
                          found.names().equals(columns)
                              ? axis
                              : Axis.labels(found.names()).named("input"),
                          found.deviations())));
  }

  /** Those of the first layers that receive an input's values. */
  private List<DenseLayer> readers(int input) {
    return firstLayers().stream()
        .filter(
            layer ->
                kept.layerInputs()
                    .correlation(input, layer)
                    .filter(found -> found.mean() >= SAME_VALUES)
                    .isPresent())
        .toList();
  }

  /** The tapped layers that no dense layer feeds. */
  private List<DenseLayer> firstLayers() {
    Set<String> fed =
        job.network().layers().stream()
            .flatMap(layer -> layer.next().stream())
            .collect(Collectors.toSet());
    return job.plan().sites().stream()
        .filter(TapSite::isPre)
        .map(TapSite::layer)
        .filter(layer -> !fed.contains(layer.name()))
        .toList();
  }

  private double[] spread(int input, DenseLayer layer) {
    return kept.layerInputs().correlation(input, layer).orElseThrow().deviations();
  }

  /** The model's main input, unless it takes only integers. */
  public Optional<Quantity> input() {
    return input;
  }

  /**
   * The output that the user chose, or that the targets are for, or else the first; if it can be
   * computed.
   */
  public Optional<Quantity> output() {
    return output;
  }

  /** The same; or where that is a class label, any output that the neurons were matched to. */
  public Optional<Quantity> realOutput() {
    return realOutput;
  }

  /** The opposite side of a tap's weights, if it is the model's input or output. */
  public Optional<OppositeSide> oppositeSide(TapSite site) {
    if (site.isPre()) return Optional.ofNullable(readingTheInput.get(site.layer().name()));
    boolean last =
        site.next().size() == 1
            && !site.next().get(0).hidden()
            && job.network().answers().size() == 1;
    return realOutput
        .map(Quantity::axis)
        .filter(axis -> last && axis.size() == site.columns())
        .map(axis -> new OppositeSide(axis, new double[0]));
  }
}
