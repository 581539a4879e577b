package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.nn.workspace.LayerWorkspaceMgr;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Network;
import org.descrambler.spi.Output;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;
import org.descrambler.support.Messages;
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
  private final Map<String, byte[]> otherEntries;
  private final boolean hadOptimiser;
  private final List<Path> files;
  private final Map<String, DenseChain> chains;
  private final List<Input> inputs;
  private final DataType type;

  Dl4jNetwork(
      Dl4jModel model,
      @Nullable Normalizer<?> normalizer,
      Map<String, byte[]> otherEntries,
      boolean hadOptimiser,
      List<Path> files) {
    this.model = model;
    this.normalizer = normalizer;
    this.otherEntries = otherEntries;
    this.hadOptimiser = hadOptimiser;
    this.files = files;
    chains = DenseChain.find(model);
    type = model.model().params().dataType();
    ElementType element = type == DataType.DOUBLE ? ElementType.FLOAT64 : ElementType.FLOAT32;
    inputs =
        model.inputNames().stream()
            .map(name -> InputShapes.of(name, model.vertices(), element))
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
          "This "
              + live.getClass().getSimpleName()
              + " is not an initialised MultiLayerNetwork or ComputationGraph. Call init() and train it first.");
    return Isolation.call(
        () -> {
          Dl4jModel copy =
              (live instanceof MultiLayerNetwork chain
                      ? new ChainModel(chain)
                      : new GraphModel((ComputationGraph) live))
                  .copy(Map.of());
          return new Dl4jNetwork(copy, normalizer, ModelZip.entries(normalizer), true, List.of());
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
    return chains.values().stream().map(DenseChain::described).toList();
  }

  @Override
  public List<Output> outputs() {
    return model.outputNames().stream().map(name -> new Output(name, null)).toList();
  }

  @Override
  public ActivationPropagator evaluator() {
    return batch ->
        pass(
            batch,
            (features, masks, used) ->
                Arrays.stream(model.output(features, masks))
                    .map(
                        output -> {
                          used.add(output);
                          return NdArrays.tensor(output);
                        })
                    .toList());
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, int threads) {
    return batch ->
        pass(
            batch,
            (features, masks, used) -> {
              used.addAll(model.feedForward(features, masks));
              // Running a layer again replaces its input, so all inputs are taken first.
              List<INDArray> layerInputs =
                  probes.stream().map(probe -> model.layer(probe.layer()).input()).toList();
              return IntStream.range(0, probes.size())
                  .mapToObj(
                      i -> {
                        INDArray signal = signal(probes.get(i), layerInputs.get(i), used);
                        return unmasked(
                            NdArrays.tensor(signal),
                            model.layer(probes.get(i).layer()).getMaskArray());
                      })
                  .toList();
            });
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, String answer, int threads) {
    ActivationPropagator signals = probes.isEmpty() ? batch -> List.of() : signals(probes, threads);
    int index = model.outputNames().indexOf(answer);
    return batch ->
        Stream.concat(signals.run(batch).stream(), Stream.of(answer(batch).get(index))).toList();
  }

  /** The outputs, in the units of the labels that go with the batch. */
  List<Tensor> answer(Batch batch) {
    return pass(
        batch,
        (features, masks, used) -> {
          INDArray[] outputs = model.output(features, masks);
          used.addAll(Arrays.asList(outputs));
          if (normalizer instanceof DataNormalization single
              && single.isFitLabel()
              && !batch.normalised()) single.revertLabels(outputs[0]);
          if (normalizer instanceof MultiDataNormalization several && !batch.normalised())
            several.revertLabels(outputs);
          return Arrays.stream(outputs)
              .map(output -> Sequences.stepsFirst(NdArrays.tensor(output), inputs))
              .toList();
        });
  }

  @Override
  public Optional<Trials> trials(List<String> layers, List<Batch> batches, int threads) {
    List<DenseLayer> changed =
        layers.stream().map(name -> requireNonNull(chains.get(name)).described()).toList();
    List<Edit> edits = changed.stream().map(LayerTrials::withBias).toList();
    Dl4jModel copy = DenseChain.locked(model, () -> new LayerEditor(model, chains).apply(edits));
    return Optional.of(
        new LayerTrials(
            new Dl4jNetwork(copy, normalizer, Map.of(), false, List.of()), edits, batches));
  }

  /** Overwrites a layer's weights and bias. Only for a copy that no one else sees. */
  void assign(String layer, DMatrixRMaj weights, double[] bias) {
    Map<String, INDArray> parameters = model.parameters(layer);
    DenseChain.locked(
        model,
        () -> {
          NdArrays.assign(requireNonNull(parameters.get(DenseChain.WEIGHTS)), weights);
          NdArrays.assign(requireNonNull(parameters.get(DenseChain.BIAS)), bias);
          return layer;
        });
  }

  @Override
  public Optional<ActivationPropagator> normaliser() {
    if (normalizer == null) return Optional.empty();
    return Optional.of(
        batch ->
            pass(
                batch,
                (features, masks, used) -> Arrays.stream(features).map(NdArrays::tensor).toList()));
  }

  private INDArray signal(Probe probe, INDArray input, List<INDArray> used) {
    if (probe.point() == Probe.Point.INPUT) return input;
    DenseChain chain = requireNonNull(chains.get(probe.layer()));
    Map<String, INDArray> parameters = model.parameters(probe.layer());
    INDArray weights = requireNonNull(parameters.get(DenseChain.WEIGHTS));
    INDArray own = weights.dup();
    used.add(own);
    try {
      if (probe.weights() != null) NdArrays.assign(weights, probe.weights());
      if (probe.point() == Probe.Point.PRE) {
        INDArray product = input.castTo(type).mmul(weights);
        used.add(product);
        return chain.layerNorm() || !parameters.containsKey(DenseChain.BIAS)
            ? product
            : product.addiRowVector(parameters.get(DenseChain.BIAS));
      }
      INDArray signal = input;
      for (Vertex step :
          Stream.concat(Stream.of(chain.vertex()), chain.steps().stream()).toList()) {
        signal = model.layer(step.name()).activate(signal, false, LayerWorkspaceMgr.noWorkspaces());
        used.add(signal);
      }
      return signal;
    } finally {
      weights.assign(own);
    }
  }

  /** Where time steps have become rows, a layer's mask has one entry for each. */
  private static Tensor unmasked(Tensor signal, @Nullable INDArray mask) {
    if (mask == null || mask.length() != signal.rows()) return signal;
    double[] flags = NdArrays.tensor(mask).toDoubles();
    int[] rows = IntStream.range(0, flags.length).filter(i -> flags[i] != 0).toArray();
    int width = signal.size() / signal.rows();
    Tensor kept = Tensor.zeros(ElementType.FLOAT64, rows.length, width);
    for (int i = 0; i < rows.length; i++) signal.rows(rows[i], 1).copyInto(kept.rows(i, 1));
    return kept;
  }

  /** Work on a normalised batch. Arrays that it adds to the list are freed afterwards. */
  private interface Work {
    List<Tensor> run(INDArray[] features, INDArray @Nullable [] masks, List<INDArray> used);
  }

  private List<Tensor> pass(Batch batch, Work work) {
    if (batch.inputs().size() != inputs.size())
      throw new InputException(
          "The network takes %s inputs, but the samples have %s. Give one array for each."
              .formatted(inputs.size(), batch.inputs().size()));
    return DenseChain.locked(
        model,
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
            throw new InputException(
                "The network cannot run on these samples: "
                    + InputException.reason(e)
                    + ". Pass data of the shape that it was trained on.",
                e);
          } finally {
            model.clear();
            used.forEach(NdArrays::release);
          }
        });
  }

  @Override
  public ModelWriter writer() {
    return (edits, provenance, file) -> {
      LayerEditor editor = new LayerEditor(model, chains);
      DenseChain.locked(
          model,
          () -> {
            Dl4jModel edited = editor.apply(edits);
            try {
              ModelZip.write(edited, otherEntries, provenance, file);
              return file;
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            } finally {
              NdArrays.release(edited.model().params());
            }
          });
      return new ModelWriter.Written(
          edits.stream().collect(Collectors.toMap(Edit::layer, Edit::layer)),
          editor.inputs,
          hadOptimiser ? Messages.dropped("The updater's state") : List.of());
    };
  }
}
