package org.descrambler.internal.evaluate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.descrambler.Quantity;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.statistics.SignalTable;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;

/**
 * A = mean ∂y/∂s for a tap's signal s, by central differences of the model on its {@link
 * OutputScale}. Where the layer acts at several steps of a sample, they all move together.
 */
public final class TapResponse {
  private static final int WANTED_SAMPLES = 256;

  /** The share of its standard deviation by which a neuron is moved. */
  private static final double STEP = 0.05;

  private final ModelEvaluator model;
  private final TapSite site;
  private final Quantity output;
  private final List<Batch> batches;
  private final DMatrixRMaj values;
  private final OutputScale scale;
  private final double steps;

  private TapResponse(KeptSamples kept, TapSite site, Quantity output, double steps) {
    model = kept.model();
    this.site = site;
    this.output = output;
    this.steps = steps;
    batches =
        Batches.drawn(
            kept.batches(),
            model.budget().times(2.0 * site.width() * steps).samples(WANTED_SAMPLES),
            WANTED_SAMPLES);
    values = rows(batches.stream().map(batch -> model.run(output.name(), batch)).toList());
    OutputInfo info = kept.outputInfo(output.name(), values);
    scale =
        OutputScale.of(
            model.job().network(),
            output.perStep() ? OutputInfo.ofValues(info.answer(), List.of()) : info,
            values,
            layer -> rows(batches.stream().map(batch -> model.sums(layer, batch)).toList()));
  }

  /**
   * A row for each value of the output, and a column for each neuron.
   *
   * @param steps how many signals a sample gives at the tap
   */
  public static DMatrixRMaj of(KeptSamples kept, TapSite site, Quantity output, double steps) {
    return new TapResponse(kept, site, output, steps).measure();
  }

  private DMatrixRMaj measure() {
    double[] deviations = neuronDeviations();
    List<DMatrixRMaj> weights = site.readers().stream().map(DenseLayer::weights).toList();
    DMatrixRMaj byNeuron = new DMatrixRMaj(site.width(), output.axis().size());
    try (Trials trials = trials()) {
      if (!Arrays.equals(mean(trials, weights, 0, 0), mean(trials, weights, 0, 0)))
        throw unmeasurable(Obstacle.RANDOM);
      for (int j = 0; j < site.width(); j++) {
        model
            .job()
            .settings()
            .monitor
            .step("Measuring the response at " + site.tap(), j, site.width());
        double step = STEP * deviations[j];
        double[] slopes =
            Matrices.combine(
                0.5 / step,
                mean(trials, weights, j, step),
                -0.5 / step,
                mean(trials, weights, j, -step));
        System.arraycopy(slopes, 0, byNeuron.data, j * slopes.length, slopes.length);
      }
    }
    if (!Matrices.finite(byNeuron.data)) throw unmeasurable(Obstacle.NOT_FINITE);
    noteTheSamples();
    return evened(Matrices.transpose(byNeuron));
  }

  /**
   * A neuron that hardly varies is moved as far as the others are on average, lest the step be lost
   * in rounding.
   */
  private double[] neuronDeviations() {
    List<Tensor> signals = new ArrayList<>();
    model.signals(List.of(site.probe(false)), batches, signals::addAll);
    double[] own = Matrices.deviations(Matrices.of(SignalTable.stacked(signals).rows()));
    double usual = Arrays.stream(own).filter(deviation -> deviation > 0).average().orElse(1);
    return Vectors.map(own, deviation -> deviation > 0.1 * usual ? deviation : 0.1 * usual);
  }

  private Trials trials() {
    Network network = model.job().network();
    List<String> layers = site.readers().stream().map(DenseLayer::name).toList();
    int threads = model.job().settings().threads;
    Optional<Trials> trials =
        answer() < 0
            ? network.trials(
                layers, Objects.requireNonNullElse(scale.logits(), output.name()), batches, threads)
            : network.trials(layers, batches, threads);
    return trials.orElseThrow(() -> unmeasurable(Obstacle.NO_TRIALS));
  }

  /** The place of what is read among the model's answers; -1 for a dense layer. */
  private int answer() {
    if (scale.logits() != null) return -1;
    return model.job().network().answers().stream()
        .map(Answer::name)
        .toList()
        .indexOf(output.name());
  }

  /**
   * The mean output with one neuron moved. After the activation, that moves each reader by a column
   * of its weights.
   */
  private double[] mean(Trials trials, List<DMatrixRMaj> weights, int neuron, double step) {
    List<Trials.Change> changes =
        weights.stream()
            .map(
                own ->
                    new Trials.Change(
                        own,
                        Vectors.of(
                            own.numRows,
                            i ->
                                step
                                    * (site.isPre()
                                        ? (i == neuron ? 1 : 0)
                                        : own.unsafe_get(i, neuron)))))
            .toList();
    int place = Math.max(0, answer());
    DMatrixRMaj rows =
        rows(trials.run(changes).stream().map(tensors -> tensors.get(place)).toList());
    double[] sum = new double[output.axis().size()];
    for (int i = 0; i < rows.numRows; i++) {
      double[] scores = scale.scores().apply(Matrices.row(rows, i));
      for (int o = 0; o < sum.length; o++) sum[o] += scores[o];
    }
    return Vectors.map(sum, total -> total / rows.numRows);
  }

  /** A row for each sample; or for an output at each step, for each step that is not masked. */
  private DMatrixRMaj rows(List<Tensor> tensors) {
    List<Tensor> parts = new ArrayList<>();
    for (int i = 0; i < tensors.size(); i++) {
      Tensor tensor = tensors.get(i);
      int count = output.perStep() ? tensor.size() / output.axis().size() : batches.get(i).rows();
      Tensor rows = tensor.reshape(count, tensor.size() / count);
      parts.add(output.perStep() ? Masks.realRows(rows, batches.get(i)) : rows);
    }
    return Matrices.of(SignalTable.stacked(parts).rows());
  }

  /**
   * One P cannot hold sensitivities of very unlike sizes, so such outputs each count by their own
   * standard deviation.
   */
  private DMatrixRMaj evened(DMatrixRMaj slopes) {
    double[] deviations = Matrices.deviations(values);
    double[] weights = Perturbations.weights(scale.output(), output.axis(), deviations);
    if (Arrays.stream(weights).allMatch(weight -> weight == 1)) return slopes;
    model
        .job()
        .note(
            "The outputs differ in scale by ten times or more, so each one's sensitivities are divided by its standard deviation.");
    return Matrices.of(
        slopes.numRows,
        slopes.numCols,
        (o, j) -> deviations[o] > 0 ? slopes.unsafe_get(o, j) / deviations[o] : 0);
  }

  private void noteTheSamples() {
    String quantity = scale.output().quantity(output.axis());
    String scaled = output.axis().size() == 1 ? "the " + quantity : "each class's " + quantity;
    String measured = scale.output().kind() == OutputInfo.Kind.VALUE ? "the output" : scaled;
    model
        .job()
        .note(
            "The export's sensitivities are the mean slopes of %s on %s samples."
                .formatted(measured, batches.stream().mapToInt(Batch::rows).sum()));
    if (steps > 1)
      model
          .job()
          .note(
              "%s acts more than once for each sample, at several steps or in several calls. Its sensitivities are for moving all of those together, and not for any one."
                  .formatted(site.tap()));
  }

  private InputException unmeasurable(Obstacle obstacle) {
    return new InputException(
        "The model's response at %s cannot be measured, since %s. Use the criterion match.",
        site.tap(), obstacle.clause());
  }
}
