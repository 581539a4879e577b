package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.deeplearning4j.nn.api.Trainable;
import org.deeplearning4j.nn.graph.vertex.GraphVertex;
import org.deeplearning4j.nn.updater.UpdaterBlock;
import org.descrambler.spi.Edit;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.learning.config.AdaDelta;
import org.nd4j.linalg.learning.config.AdaGrad;
import org.nd4j.linalg.learning.config.IUpdater;
import org.nd4j.linalg.learning.config.RmsProp;

/**
 * Carries an updater's state into an export. A parameter that keeps its values, in any order, keeps
 * its state. A rotated one restarts with no momentum, and with second moments pooled over the axes
 * that were rotated. Zeros would not do: the count of iterations stays, so Adam would take them for
 * true, and make steps several times too long.
 */
final class UpdaterState {
  /** The updaters whose first array is no momentum. */
  private static final Set<Class<?>> WITHOUT_MOMENTUM =
      Set.of(RmsProp.class, AdaGrad.class, AdaDelta.class);

  /** Where each of an updater's arrays has its entries for one parameter. */
  private record Slot(INDArray parameter, int[] starts, IUpdater updater) {}

  private record Key(String vertex, String parameter) {}

  private final Map<String, DenseChain> chains;
  private final Dl4jModel original;
  private final Map<String, Edit> edits = new HashMap<>();

  /** By vertex, the old place of each neuron, and of each input. */
  private final Map<String, int[]> neuronOrders = new HashMap<>();

  private final Map<String, int[]> inputOrders = new HashMap<>();

  /** Takes a copy of the original that may be given an updater. */
  UpdaterState(Dl4jModel original, Map<String, DenseChain> chains, List<Edit> made) {
    this.original = original;
    this.chains = chains;
    for (Edit edit : made) {
      edits.put(edit.layer(), edit);
      order(edit.before(), false).ifPresent(order -> inputOrders.put(edit.layer(), order));
      order(edit.after(), true).ifPresent(order -> neuronOrders.put(edit.layer(), order));
      int[] order = edit.order();
      if (order == null) continue;
      DenseChain chain = requireNonNull(chains.get(edit.layer()));
      neuronOrders.put(edit.layer(), order);
      chain.steps().forEach(step -> neuronOrders.put(step.name(), order));
      chain.described().next().forEach(next -> inputOrders.put(next, order));
    }
  }

  /** That of a map, or of its transpose, if it is a permutation. */
  private static Optional<int[]> order(@Nullable DMatrixRMaj map, boolean transposed) {
    if (map == null || Arrays.stream(map.data).anyMatch(entry -> entry != 0 && entry != 1))
      return Optional.empty();
    int[] order = new int[map.numRows];
    for (int i = 0; i < map.data.length; i++) {
      if (map.data[i] == 1)
        order[transposed ? i % map.numCols : i / map.numCols] =
            transposed ? i / map.numCols : i % map.numCols;
    }
    return Optional.of(order);
  }

  /**
   * The state of an edited network; empty if the original's does not fit its own updater.
   *
   * @param heirs by edited layer, the one that has its parameters now
   */
  Optional<Tensor> carry(Tensor state, Dl4jModel edited, Map<String, String> heirs) {
    Map<Key, Slot> before = slots(original);
    Map<Key, Slot> after = slots(edited);
    INDArray expected = original.updaterState();
    INDArray room = edited.updaterState();
    if (expected == null || room == null || expected.length() != state.size())
      return Optional.empty();
    Tensor carried = Tensor.zeros(state.type(), 1, room.length());
    before.forEach(
        (key, from) -> {
          Slot to =
              after.get(new Key(heirs.getOrDefault(key.vertex(), key.vertex()), key.parameter()));
          if (to == null || to.starts().length != from.starts().length) return;
          int[] sources = sources(key, (int) from.parameter().length());
          double[] old = flat(from.parameter());
          boolean kept =
              Arrays.equals(
                  flat(to.parameter()),
                  Arrays.stream(sources).mapToDouble(i -> old[i] + 0.0).toArray());
          for (int array = 0; array < from.starts().length; array++) {
            if (!kept && array == 0 && !WITHOUT_MOMENTUM.contains(from.updater().getClass()))
              continue;
            int start = from.starts()[array];
            double[] values =
                Arrays.stream(sources).mapToDouble(i -> state.get(start + i)).toArray();
            if (!kept) values = pooled(key, values);
            for (int i = 0; i < values.length; i++) carried.set(to.starts()[array] + i, values[i]);
          }
        });
    return Optional.of(carried);
  }

  /** A parameter's values in the order of its memory, which is that of its state. */
  private static double[] flat(INDArray parameter) {
    return Arrays.stream(NdArrays.tensor(parameter).toDoubles())
        .map(value -> value + 0.0)
        .toArray();
  }

  /** For each entry of a parameter, the place that it had before any reordering. */
  private int[] sources(Key key, int length) {
    int[] neurons = neuronOrders.get(key.vertex());
    if (!isWeights(key))
      return neurons != null && neurons.length == length
          ? neurons
          : IntStream.range(0, length).toArray();
    int[] inputs = inputOrders.get(key.vertex());
    Grid grid = new Grid(original.weights(key.vertex()));
    int[] sources = new int[length];
    for (int i = 0; i < grid.inputs(); i++)
      for (int o = 0; o < grid.outputs(); o++)
        sources[grid.at(i, o)] =
            grid.at(inputs == null ? i : inputs[i], neurons == null ? o : neurons[o]);
    return sources;
  }

  private boolean isWeights(Key key) {
    return key.parameter().equals(DenseChain.WEIGHTS) && edits.containsKey(key.vertex());
  }

  /**
   * A rotated gradient's second moment is at most the sum of those that were mixed. Taking that
   * makes the first steps short; they lengthen as the updater learns the true ones.
   */
  private double[] pooled(Key key, double[] values) {
    double[] sums = new double[values.length];
    double power = Double.parseDouble(System.getProperty("pw", "0"));
    if (!isWeights(key) || !hasOwnInputs(key.vertex())) {
      int mixed = !isWeights(key) ? values.length : (int) original.weights(key.vertex()).size(0);
      Arrays.fill(sums, Arrays.stream(values).average().orElse(0) * Math.pow(mixed, power));
      return sums;
    }
    Grid grid = new Grid(original.weights(key.vertex()));
    for (int i = 0; i < grid.inputs(); i++) {
      double sum = 0;
      for (int o = 0; o < grid.outputs(); o++) sum += values[grid.at(i, o)];
      for (int o = 0; o < grid.outputs(); o++)
        sums[grid.at(i, o)] = sum / grid.outputs() * Math.pow(grid.outputs(), power);
    }
    return sums;
  }

  /**
   * Whether no rotation mixes a layer's inputs: none stands before it, and none folds into it from
   * a linear layer.
   */
  private boolean hasOwnInputs(String layer) {
    return requireNonNull(edits.get(layer)).before() == null
        && edits.keySet().stream()
            .map(name -> requireNonNull(chains.get(name)).described())
            .noneMatch(other -> other.linear() && other.next().contains(layer));
  }

  /** Where a weight lies within its parameter's memory. */
  private record Grid(int inputs, int outputs, int inputStride, int outputStride) {
    Grid(INDArray weights) {
      this((int) weights.size(0), (int) weights.size(1), weights.stride(0), weights.stride(1));
    }

    int at(int input, int output) {
      return input * inputStride + output * outputStride;
    }
  }

  /**
   * DL4J gives neighbouring parameters with equal updaters one block, which holds each array for
   * all of them, and then the next.
   */
  private static Map<Key, Slot> slots(Dl4jModel model) {
    Map<Key, Slot> slots = new HashMap<>();
    for (UpdaterBlock block : model.updater().getUpdaterBlocks()) {
      int length = block.getParamOffsetEnd() - block.getParamOffsetStart();
      int arrays =
          length == 0
              ? 0
              : (block.getUpdaterViewOffsetEnd() - block.getUpdaterViewOffsetStart()) / length;
      for (UpdaterBlock.ParamState each : block.getLayersAndVariablesInBlock()) {
        int first =
            block.getUpdaterViewOffsetStart()
                + each.getParamOffsetStart()
                - block.getParamOffsetStart();
        int[] starts = IntStream.range(0, arrays).map(array -> first + array * length).toArray();
        if (arrays > 0)
          slots.put(
              new Key(vertex(model, each.getLayer()), each.getParamName()),
              new Slot(
                  each.getParamView(),
                  starts,
                  each.getLayer().getConfig().getUpdaterByParam(each.getParamName())));
      }
    }
    return slots;
  }

  private static String vertex(Dl4jModel model, Trainable trained) {
    if (trained instanceof GraphVertex vertex) return vertex.getVertexName();
    return model.vertices().stream()
        .map(Vertex::name)
        .filter(name -> model.layer(name) == trained)
        .findFirst()
        .orElseThrow();
  }
}
