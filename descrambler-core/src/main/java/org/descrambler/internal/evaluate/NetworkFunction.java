package org.descrambler.internal.evaluate;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * One output of a network, on its {@link OutputScale}, as a function of the kept samples' columns.
 */
public final class NetworkFunction implements ModelFunction {
  private static final int MOST_OUTPUTS = 4096;
  private static final int MOST_RESPONSE_ENTRIES = 1 << 24;
  private static final int TRIED = 64;

  /** More samples are surer to show a probability of 0. */
  private static final int TRIED_FOR_CLASSES = 256;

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

  private final ModelEvaluator model;
  private final InputTable inputs;
  private final String name;
  private final RunBudget budget;
  private final OutputScale scale;
  private final int size;
  private final int[] measured;
  private final Axis axis;

  /**
   * @throws InputException with an {@link Obstacle}, if the output is no function of one sample
   */
  public NetworkFunction(KeptSamples kept, InputTable inputs, Quantity output, OutputInfo info) {
    this.inputs = inputs;
    model = kept.model();
    name = info.name();
    int width = samples().width();
    budget =
        new RunBudget(
            kept.budget().cost()
                + (firstLayer().isPresent() ? HANDLING : OTHER_LAYERS) * (double) width
                + HANDLING * (double) output.axis().size());
    int tried = info.hasClasses() ? TRIED_FOR_CLASSES : TRIED;
    int[] some =
        Matrices.someIndices(
            samples().rows(), Math.min(tried, budget.samples(RunBudget.Allowance.USUAL)));
    DMatrixRMaj values = checked(some);
    scale =
        OutputScale.of(
            model.job().network(),
            output.perStep() ? OutputInfo.ofValues(info.answer(), info.labels()) : info,
            values,
            layer -> rows(model.sums(layer, inputs.batch(some, Change.NONE)), some.length));
    size = info.kind() == OutputInfo.Kind.LABEL ? info.labels().size() : values.numCols;
    measured =
        Vectors.spaced(size, Math.max(1, Math.min(MOST_OUTPUTS, MOST_RESPONSE_ENTRIES / width)));
    axis = measuredAxis(output.axis(), info.labels());
  }

  private NetworkFunction(NetworkFunction like, ModelEvaluator model, InputTable inputs) {
    this.model = model;
    this.inputs = inputs;
    name = like.name;
    budget = like.budget;
    scale = like.scale;
    size = like.size;
    measured = like.measured;
    axis = like.axis;
  }

  /** The same on other sessions of the model. */
  public NetworkFunction in(ModelEvaluator other) {
    return new NetworkFunction(this, other, inputs);
  }

  /** The same with other samples, of the same shape. */
  public NetworkFunction of(Batch samples) {
    return new NetworkFunction(this, model, inputs.of(samples));
  }

  @Override
  public boolean isOfColumnsAlone() {
    return inputs.holdsAll();
  }

  /** The output for some samples, once it is sure that each depends on its own sample alone. */
  private DMatrixRMaj checked(int[] samples) {
    DMatrixRMaj together = unchanged(samples);
    if (!Matrices.finite(together.data)) throw Obstacle.NOT_FINITE.exception();
    if (!Arrays.equals(together.data, unchanged(samples).data)) throw Obstacle.RANDOM.exception();
    double[] alone = unchanged(new int[] {samples[samples.length - 1]}).data;
    double[] last = Matrices.row(together, together.numRows - 1);
    double tolerance = 1e-3 * CommonOps_DDRM.elementMaxAbs(together);
    if (alone.length != last.length
        || IntStream.range(0, last.length).anyMatch(j -> Math.abs(alone[j] - last[j]) > tolerance))
      throw Obstacle.BATCH_DEPENDENT.exception();
    return together;
  }

  private DMatrixRMaj unchanged(int[] samples) {
    return rows(model.runOften(name, inputs.batch(samples, Change.NONE)), samples.length);
  }

  private static DMatrixRMaj rows(Tensor tensor, int samples) {
    if (tensor.size() == 0 || tensor.size() % samples != 0) throw Obstacle.UNEVEN_SIZE.exception();
    return DMatrixRMaj.wrap(samples, tensor.size() / samples, tensor.toDoubles());
  }

  private Axis measuredAxis(Axis own, List<String> labels) {
    boolean unnamed = own.kind() == Axis.Kind.LABELS && own.labels().isEmpty();
    if (own.size() == size && measured.length == size)
      return unnamed && labels.size() == size ? Axis.labels(labels).named(own.name()) : own;
    if (own.size() == size && own.kind() == Axis.Kind.ORDERED)
      return Axis.ordered(own.name(), own.at(0), own.at(size - 1))
          .sized(measured.length)
          .inferred(own.evidence());
    return Axis.labels(Arrays.stream(measured).mapToObj(Integer::toString).toList())
        .named("output");
  }

  @Override
  public DMatrixRMaj predict(int[] samples, Change change) {
    Batch batch = inputs.batch(samples, change);
    DMatrixRMaj given =
        rows(
            scale.logits() == null
                ? model.runOften(name, batch)
                : model.sums(scale.logits(), batch),
            samples.length);
    if (scale.output().kind() == OutputInfo.Kind.VALUE && measured.length == size) return given;
    DMatrixRMaj predicted = new DMatrixRMaj(samples.length, measured.length);
    for (int i = 0; i < samples.length; i++) {
      double[] scores = scale.scores().apply(Matrices.row(given, i));
      System.arraycopy(
          measured.length == size ? scores : Matrices.pick(scores, measured),
          0,
          predicted.data,
          i * measured.length,
          measured.length);
    }
    return predicted;
  }

  /** The first dense layer, if it has an input for each column. */
  private Optional<DenseLayer> firstLayer() {
    return model.job().network().layers().stream()
        .limit(1)
        .filter(layer -> layer.inputs() == samples().width())
        .findFirst();
  }

  /** Supposes that each column reaches the first layer through a gain of its own. */
  @Override
  public Optional<DMatrixRMaj> firstMap(double[] scales) {
    DenseLayer first =
        firstLayer().filter(layer -> layer.outputs() <= scales.length / 2).orElse(null);
    if (first == null) return Optional.empty();
    Batch moved =
        inputs.batch(new int[2], (copy, row) -> Arrays.setAll(row, j -> row[j] + copy * scales[j]));
    double[] received = model.layerInput(first, moved).map(Tensor::toDoubles).orElse(new double[0]);
    if (received.length != 2 * scales.length || !Matrices.finite(received)) return Optional.empty();
    DMatrixRMaj weights = first.weights();
    return Optional.of(
        Matrices.of(
            weights.numRows,
            scales.length,
            (i, j) -> weights.unsafe_get(i, j) * (received[scales.length + j] - received[j])));
  }

  @Override
  public Optional<Scaler> scaler() {
    return inputs.scaler();
  }

  @Override
  public Table samples() {
    return inputs.table();
  }

  @Override
  public OutputInfo output() {
    return scale.output();
  }

  @Override
  public Axis outputAxis() {
    return axis;
  }

  @Override
  public boolean isOfALayer() {
    return ModelEvaluator.answers(model.job().network()).stream()
        .map(Answer::name)
        .noneMatch(name::equals);
  }

  @Override
  public int outputSize() {
    return size;
  }

  @Override
  public RunBudget budget() {
    return budget;
  }
}
