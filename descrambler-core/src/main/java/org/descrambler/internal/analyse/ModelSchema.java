package org.descrambler.internal.analyse;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.gather.ReferenceResolver;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.gather.SchemaInference;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.Network;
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
  record OppositeSide(Axis axis, double[] spread) {}

  private final Network network;
  private final Map<String, OppositeSide> direct = new HashMap<>();
  private final @Nullable Quantity input;
  private final @Nullable Quantity output;

  public ModelSchema(Job job, SampleSummary source, @Nullable Quantity reference) {
    network = job.network();
    Settings settings = job.settings();
    SchemaInference inference = SchemaInference.of(job, source);
    Reference.Kind role = reference == null ? null : reference.role();
    input =
        ReferenceResolver.attempt(
                () -> input(job, inference, role == Reference.Kind.INPUT ? reference : null),
                settings.inputAxis)
            .orElse(null);
    if (role == Reference.Kind.OUTPUT) output = reference;
    else if (role == Reference.Kind.TARGET)
      output =
          ReferenceResolver.attempt(() -> beside(inference, settings.outputAxis), null)
              .orElse(null);
    else
      output =
          ReferenceResolver.attempt(
                  () -> inference.output(null, settings.outputAxis).quantity(), settings.outputAxis)
              .orElse(null);
  }

  /** The user's axis was the targets', and is the output's too if it fits. */
  private static Quantity beside(SchemaInference inference, @Nullable Axis given) {
    return ReferenceResolver.attempt(() -> inference.output(null, given), null)
        .orElseGet(() -> inference.output(null, null))
        .quantity();
  }

  private Quantity input(Job job, SchemaInference inference, @Nullable Quantity reference) {
    Optional<Quantity> table = reference == null ? columns(job, inference) : Optional.empty();
    if (table.isPresent()) return table.get();
    int main = inference.inputIndex(reference == null ? null : reference.name());
    for (int index = 0; index < network.inputs().size(); index++)
      if (index != main && network.inputs().get(index).type() != ElementType.INT64)
        read(job, inference, index, null);
    Quantity found =
        read(job, inference, main, reference == null ? job.settings().inputAxis : reference.axis());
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
  private Quantity read(Job job, SchemaInference inference, int index, @Nullable Axis given) {
    String name = network.inputs().get(index).name();
    AxisInference whole = inference.input(index, false);
    List<AxisInference> forms = List.of(whole, inference.input(index, true));
    Quantity found = null;
    int misses = 0;
    for (DenseLayer layer : first(job)) {
      // Layers come in order, and each look runs the model: past two that read something else, the
      // rest lie deeper.
      if (misses == 2) break;
      for (AxisInference form : forms) {
        int width = form.samples().numCols;
        boolean fits =
            width == layer.inputs() && (given == null || given.sized(width).size() == width);
        if (!fits) continue;
        DMatrixRMaj received = inference.received(layer);
        boolean alike = alike(form.samples(), received);
        if (!alike && found != null && form.equals(whole)) misses++;
        if (!alike) continue;
        Axis axis = form.orFromWeights(form.axis(given), layer.weights());
        direct.put(layer.name(), new OppositeSide(axis, spread(received)));
        if (found == null)
          found = new Quantity(Reference.Kind.INPUT, name, axis, width < whole.samples().numCols);
      }
    }
    if (found != null) return found;
    boolean perStep =
        given != null
            && given.size() != whole.samples().numCols
            && given.size() == forms.get(1).samples().numCols;
    return new Quantity(
        Reference.Kind.INPUT, name, forms.get(perStep ? 1 : 0).axis(given), perStep);
  }

  /** Inputs of one value each are the columns of a table, if a layer reads them side by side. */
  private Optional<Quantity> columns(Job job, SchemaInference inference) {
    List<Input> inputs = network.inputs();
    if (inputs.size() < 2
        || !inputs.stream().allMatch(each -> each.shape().stream().allMatch(length -> length == 1)))
      return Optional.empty();
    List<DMatrixRMaj> values =
        IntStream.range(0, inputs.size())
            .mapToObj(i -> inference.input(i, false).samples())
            .toList();
    DMatrixRMaj table =
        Matrices.of(values.get(0).numRows, values.size(), (i, j) -> values.get(j).get(i));
    AxisInference evidence =
        new AxisInference(
            Reference.Kind.INPUT,
            table,
            new long[] {table.numCols},
            inputs.stream().map(Input::name).toList());
    Optional<Quantity> found = Optional.empty();
    for (DenseLayer layer : first(job)) {
      if (layer.inputs() != table.numCols || !alike(table, inference.received(layer))) continue;
      Axis axis = evidence.axis(job.settings().inputAxis);
      direct.put(layer.name(), new OppositeSide(axis, spread(inference.received(layer))));
      found = Optional.of(new Quantity(Reference.Kind.INPUT, "columns", axis, false));
    }
    return found;
  }

  /** The tapped layers that no dense layer feeds. */
  private List<DenseLayer> first(Job job) {
    Set<String> fed =
        network.layers().stream()
            .flatMap(layer -> layer.next().stream())
            .collect(Collectors.toSet());
    return job.plan().sites().stream()
        .filter(site -> site.isPre() && site.oppositeSide().isPresent())
        .map(TapSite::layer)
        .filter(layer -> !fed.contains(layer.name()))
        .toList();
  }

  private static boolean alike(DMatrixRMaj a, DMatrixRMaj b) {
    if (a.numRows != b.numRows) return false;
    if (Arrays.equals(a.data, b.data)) return true;
    DMatrixRMaj ours = Matrices.transpose(a);
    DMatrixRMaj theirs = Matrices.transpose(b);
    DoubleSummaryStatistics correlations = new DoubleSummaryStatistics();
    for (int j = 0; j < ours.numRows; j++) {
      double[] x = Matrices.standardised(Matrices.row(ours, j));
      double[] y = Matrices.standardised(Matrices.row(theirs, j));
      if (x.length > 0) correlations.accept(y.length == 0 ? 0 : Matrices.dot(x, y));
    }
    return correlations.getAverage() >= SAME_VALUES;
  }

  private static double[] spread(DMatrixRMaj rows) {
    DMatrixRMaj columns = Matrices.transpose(rows);
    return IntStream.range(0, columns.numRows)
        .mapToObj(j -> Matrices.row(columns, j))
        .mapToDouble(
            values -> {
              double mean = Arrays.stream(values).average().orElse(0);
              return Math.sqrt(
                  Arrays.stream(values)
                      .map(value -> (value - mean) * (value - mean))
                      .average()
                      .orElse(0));
            })
        .toArray();
  }

  /** The model's main input, unless it takes only integers. */
  public Optional<Quantity> input() {
    return Optional.ofNullable(input);
  }

  /** Its main output, if one can be computed. */
  public Optional<Quantity> output() {
    return Optional.ofNullable(output);
  }

  /** The opposite side of a tap's weights, if it is the model's input or output. */
  Optional<OppositeSide> oppositeSide(TapSite site) {
    if (site.isPre()) return Optional.ofNullable(direct.get(site.layer().name()));
    boolean last =
        site.next().size() == 1 && !site.next().get(0).hidden() && network.answers().size() == 1;
    return output()
        .map(Quantity::axis)
        .filter(axis -> last && axis.size() == site.columns())
        .map(axis -> new OppositeSide(axis, new double[0]));
  }
}
