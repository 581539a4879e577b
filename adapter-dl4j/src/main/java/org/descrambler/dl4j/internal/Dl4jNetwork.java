package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.ExportOptions;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Network;
import org.descrambler.spi.Output;
import org.descrambler.spi.Probe;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.MultiDataSet;
import org.nd4j.linalg.dataset.api.preprocessor.DataNormalization;
import org.nd4j.linalg.dataset.api.preprocessor.MultiDataNormalization;
import org.nd4j.linalg.dataset.api.preprocessor.Normalizer;

/** A private copy of a DL4J network. Passes over it take turns, since its layers keep state. */
public final class Dl4jNetwork implements Network {
  private final Dl4jModel model;
  private final @Nullable Normalizer<?> normalizer;
  private final ModelZip.Extras extras;
  private final List<Path> files;
  private final Map<String, DenseChain> chains;
  private final List<DenseLayer> layers;
  private final List<Input> inputs;
  private final DataType type;

  Dl4jNetwork(
      Dl4jModel model,
      @Nullable Normalizer<?> normalizer,
      ModelZip.Extras extras,
      List<Path> files) {
    this.model = model;
    this.normalizer = normalizer;
    this.extras = extras;
    this.files = files;
    chains = DenseChain.find(model);
    layers =
        DenseLayer.numbered(
            Stream.concat(
                    chains.values().stream().map(DenseChain::described), UntappableLayers.of(model))
                .toList());
    type = model.model().params().dataType();
    ElementType element = type == DataType.DOUBLE ? ElementType.FLOAT64 : ElementType.FLOAT32;
    inputs =
        model.inputNames().stream()
            .map(name -> new InputShapes(name, element, model.vertices()).input())
            .toList();
  }

  /** Copies a live network, which may then go on training. */
  public static Dl4jNetwork snapshot(Model live, @Nullable Normalizer<?> normalizer) {
    boolean initialised =
        live instanceof MultiLayerNetwork chain
            ? chain.isInitCalled()
            : live instanceof ComputationGraph graph && graph.getVertices() != null;
    if (!initialised)
      throw new InputException(
          "This %s is not an initialised MultiLayerNetwork or ComputationGraph. Call init() and train it first.",
          live.getClass().getSimpleName());
    Dl4jModel model =
        live instanceof MultiLayerNetwork chain
            ? new MultiLayerModel(chain)
            : new GraphModel((ComputationGraph) live);
    return WorkspaceIsolation.call(
        () -> {
          INDArray state = model.updaterState();
          ModelZip.Extras extras =
              new ModelZip.Extras(
                  ModelZip.entries(normalizer), state == null ? null : NdArrays.tensor(state));
          return new Dl4jNetwork(model.copy(Map.of()), normalizer, extras, List.of());
        });
  }

  /** Frees the copy's parameters. It must not be used afterwards. */
  public void release() {
    NdArrays.release(model.model().params());
  }

  /** The copy itself. */
  public Model model() {
    return model.model();
  }

  @Override
  public ModelReader reader() {
    return new Dl4jReader();
  }

  @Override
  public List<Path> files() {
    return files;
  }

  @Override
  public String extension() {
    return "zip";
  }

  @Override
  public List<Input> inputs() {
    return inputs;
  }

  @Override
  public List<DenseLayer> layers() {
    return layers;
  }

  @Override
  public Map<String, String> otherLayers() {
    return UntappableLayers.others(model, layers);
  }

  @Override
  public List<Output> outputs() {
    return model.outputNames().stream()
        .filter(name -> !Names.isExposed(name, layers))
        .map(name -> new Output(name, null))
        .toList();
  }

  /** Without the exposed signals, which come last. */
  private INDArray[] ownOutputs(
      INDArray[] features, INDArray @Nullable [] masks, List<INDArray> used) {
    INDArray[] all = model.output(features, masks);
    used.addAll(Arrays.asList(all));
    return Arrays.copyOf(all, outputs().size());
  }

  @Override
  public ActivationPropagator evaluator() {
    Work work = (features, masks, used) -> NdArrays.tensors(ownOutputs(features, masks, used));
    return batch ->
        pass(batch, work).stream()
            .map(output -> Sequences.withoutPadding(output, batch.masks().get(0), inputs))
            .toList();
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, int threads) {
    return batch ->
        pass(
            batch,
            (features, masks, used) -> {
              used.addAll(model.feedForward(features, masks).all());
              return new SignalReader(model, chains, batch.rows(), batch.masks(), used)
                  .read(probes);
            });
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, String answer, int threads) {
    int index = model.outputNames().indexOf(answer);
    if (probes.isEmpty()) return batch -> List.of(answer(batch).get(index));
    return batch ->
        pass(
            batch,
            (features, masks, used) -> {
              Dl4jModel.Activations given = model.feedForward(features, masks);
              used.addAll(given.all());
              List<Tensor> tensors =
                  new ArrayList<>(
                      new SignalReader(model, chains, batch.rows(), batch.masks(), used)
                          .read(probes));
              INDArray[] own =
                  given.outputs().stream().limit(outputs().size()).toArray(INDArray[]::new);
              tensors.add(inLabelUnits(own, batch).get(index));
              return tensors;
            });
  }

  /** The outputs, in the units of the labels that go with the batch. */
  List<Tensor> answer(Batch batch) {
    return pass(
        batch, (features, masks, used) -> inLabelUnits(ownOutputs(features, masks, used), batch));
  }

  private List<Tensor> inLabelUnits(INDArray[] outputs, Batch batch) {
    return LabelUnits.restore(NdArrays.tensors(outputs), batch.normalised() ? null : normalizer)
        .stream()
        .map(output -> Sequences.stepsFirst(output, inputs))
        .toList();
  }

  @Override
  public Optional<Trials> trials(List<String> layers, List<Batch> batches, int threads) {
    return trials(layers, batches, copy -> copy::answer);
  }

  @Override
  public Optional<Trials> trials(
      List<String> layers, String read, List<Batch> batches, int threads) {
    return trials(
        layers, batches, copy -> copy.signals(List.of(new Probe(read, Probe.Point.PRE)), threads));
  }

  private Optional<Trials> trials(
      List<String> layers,
      List<Batch> batches,
      Function<Dl4jNetwork, ActivationPropagator> reading) {
    List<Edit> edits =
        layers.stream()
            .map(name -> LayerTrials.withBias(requireNonNull(chains.get(name)).described()))
            .toList();
    Dl4jModel edited =
        model.locked(() -> new LayerEditor(model, chains, ExportOptions.PLAIN).apply(edits));
    Dl4jNetwork copy =
        new Dl4jNetwork(edited, normalizer, new ModelZip.Extras(Map.of(), null), List.of());
    return Optional.of(new LayerTrials(copy, reading.apply(copy), edits, batches));
  }

  /** Overwrites a layer's weights and bias. Only for a copy that no one else sees. */
  void assign(String layer, DMatrixRMaj weights, double[] bias) {
    model.locked(() -> model.assign(layer, weights, bias));
  }

  @Override
  public Network withNormalizer(Path file) {
    if (normalizer != null)
      throw new InputException(
          "The model holds a normalizer already, and would be scaled twice. Leave out %s.",
          new Spelling("--normalizer", "normalizer(…)"));
    List<Path> sources = new ArrayList<>(files);
    if (!files.isEmpty()) sources.add(file);
    Network scaled = with(ModelZip.normalizer(file), List.copyOf(sources));
    try (ActivationPropagator trial = scaled.normaliser().orElseThrow()) {
      trial.run(new Batch(inputs.stream().map(Dl4jNetwork::twoBlankSamples).toList()));
    } catch (InputException e) {
      throw new InputException(
          "The normalizer %s does not fit the network's input: %s. Pass the one that it was trained with.",
          file, InputException.reason(e), e);
    }
    return scaled;
  }

  private static Tensor twoBlankSamples(Input input) {
    LongStream sample = input.typicalShape().stream().mapToLong(length -> length);
    return Tensor.zeros(input.type(), LongStream.concat(LongStream.of(2), sample).toArray());
  }

  @Override
  public Network withStepsOf(SampleSource samples) {
    if (normalizer != null || !(samples instanceof IteratorSamples iterator)) return this;
    return iterator.normalizer().<Network>map(carried -> with(carried, files)).orElse(this);
  }

  private Dl4jNetwork with(Normalizer<?> scaling, List<Path> sources) {
    Map<String, byte[]> entries = new LinkedHashMap<>(extras.entries());
    entries.putAll(ModelZip.entries(scaling));
    return model.locked(
        () ->
            new Dl4jNetwork(
                model, scaling, new ModelZip.Extras(entries, extras.updaterState()), sources));
  }

  @Override
  public List<String> saturatingOutputs() {
    return List.copyOf(saturating().keySet());
  }

  /** By output, the dense layer whose Wx + b goes straight into a last sigmoid, tanh or softmax. */
  private Map<String, DenseChain> saturating() {
    Map<String, DenseChain> last = new LinkedHashMap<>();
    for (DenseChain chain : chains.values()) {
      Vertex end =
          chain.steps().isEmpty() ? chain.vertex() : chain.steps().get(chain.steps().size() - 1);
      if (end.isOutput()
          && chain.layout() == SignalLayout.ROWS
          && chain.described().activation().matches("sigmoid|tanh|softmax"))
        last.put(model.outputNames().size() == 1 ? model.outputNames().get(0) : end.name(), chain);
    }
    return last;
  }

  @Override
  public ActivationPropagator unsaturatedEvaluator() {
    List<DenseChain> last = List.copyOf(saturating().values());
    if (last.isEmpty()) return evaluator();
    ActivationPropagator outputs = evaluator();
    ActivationPropagator sums =
        signals(
            last.stream().map(chain -> new Probe(chain.vertex().name(), Probe.Point.PRE)).toList(),
            1);
    return batch -> {
      List<Tensor> tensors = new ArrayList<>(outputs.run(batch));
      Iterator<Tensor> before = sums.run(batch).iterator();
      for (DenseChain chain : last) {
        boolean softmax = chain.described().activation().equals("softmax");
        tensors.add(softmax ? SignalReader.logSoftmax(before.next()) : before.next());
      }
      return tensors;
    };
  }

  @Override
  public Optional<ActivationPropagator> normaliser() {
    if (normalizer == null) return Optional.empty();
    return Optional.of(batch -> pass(batch, (features, masks, used) -> NdArrays.tensors(features)));
  }

  /** Work on a normalised batch. Arrays that it adds to the list are freed afterwards. */
  private interface Work {
    List<Tensor> run(INDArray[] features, INDArray @Nullable [] masks, List<INDArray> used);
  }

  private List<Tensor> pass(Batch batch, Work work) {
    if (batch.inputs().size() != inputs.size())
      throw new InputException(
          "The network takes %s inputs, but the samples have %s. Give one array for each.",
          inputs.size(), batch.inputs().size());
    return model.locked(
        () -> {
          INDArray[] features =
              batch.inputs().stream()
                  .map(input -> NdArrays.array(input, type))
                  .toArray(INDArray[]::new);
          INDArray[] masks = new INDArray[features.length];
          batch.masks().forEach((index, mask) -> masks[index] = NdArrays.array(mask, type));
          List<INDArray> used = new ArrayList<>(Arrays.asList(features));
          try {
            if (normalizer instanceof DataNormalization single && !batch.normalised())
              single.transform(features[0], masks[0]);
            if (normalizer instanceof MultiDataNormalization several && !batch.normalised())
              several.preProcess(new MultiDataSet(features, new INDArray[0], masks, null));
            return work.run(features, batch.masks().isEmpty() ? null : masks, used);
          } catch (RuntimeException e) {
            throw InputException.ofSamples(
                "the network cannot run on these samples: " + InputException.reason(e),
                "Pass data of the shape that it was trained on.",
                e);
          } finally {
            model.clear();
            used.forEach(NdArrays::release);
          }
        });
  }

  @Override
  public ModelWriter writer() {
    return writer(ExportOptions.PLAIN);
  }

  @Override
  public ModelWriter writer(ExportOptions options) {
    return new Dl4jWriter(model, chains, extras, options);
  }

  /**
   * Gives the copy the updater's state that came with it, as ModelSerializer would, and returns it.
   */
  public Model withUpdater() {
    Tensor state = extras.updaterState();
    if (state != null)
      model.locked(
          () -> {
            NdArrays.assign(model.updater().getStateViewArray(), state.toDoubles());
            return model;
          });
    return model.model();
  }
}
