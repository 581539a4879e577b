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
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.learning.config.AdaDelta;
import org.nd4j.linalg.learning.config.AdaGrad;
import org.nd4j.linalg.learning.config.IUpdater;
import org.nd4j.linalg.learning.config.RmsProp;

/**
 * Carries an updater's state into an export. A parameter that keeps its values, in any order, keeps
 * its state. A rotated one has its momentum rotated too. Its second moments do not rotate, so they
 * are pooled over the axes that were mixed. Zeros would not do: the count of iterations stays, so
 * Adam would take them for true, and make steps several times too long.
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
   * The state of an edited network; empty if it needs none, or the original's does not fit its own
   * updater.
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
    double[] all = state.toDoubles();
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
            int start = from.starts()[array];
            double[] values = Arrays.stream(sources).mapToDouble(i -> all[start + i]).toArray();
            boolean momentum = array == 0 && !WITHOUT_MOMENTUM.contains(from.updater().getClass());
            if (!kept)
              values =
                  momentum
                      ? rotated(key, Arrays.copyOfRange(all, start, start + values.length))
                      : pooled(key, values);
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
   * M ← P_out M P_inᵀ, as for the weights. A rotation that is folded into a linear layer leaves no
   * map to read P from, so its momentum is dropped.
   */
  private double[] rotated(Key key, double[] values) {
    Edit edit = edits.get(key.vertex());
    if (edit == null || isFolded(edit) || isFedByFolded(edit.layer()))
      return new double[values.length];
    DMatrixRMaj after = edit.after();
    DMatrixRMaj before = edit.before();
    if (!isWeights(key))
      return after == null
          ? values
          : CommonOps_DDRM.multTransA(after, DMatrixRMaj.wrap(values.length, 1, values), null).data;
    Grid grid = new Grid(original.weights(key.vertex()));
    DMatrixRMaj momentum = new DMatrixRMaj(grid.outputs(), grid.inputs());
    Arrays.setAll(momentum.data, i -> values[grid.at(i % grid.inputs(), i / grid.inputs())]);
    if (after != null) momentum = CommonOps_DDRM.multTransA(after, momentum, null);
    if (before != null) momentum = CommonOps_DDRM.multTransB(momentum, before, null);
    double[] stored = new double[values.length];
    for (int i = 0; i < stored.length; i++)
      stored[grid.at(i % grid.inputs(), i / grid.inputs())] = momentum.data[i];
    return stored;
  }

  /** A rotation keeps the sum of the second moments that it mixes, so each gets their mean. */
  private double[] pooled(Key key, double[] values) {
    double[] means = new double[values.length];
    Arrays.fill(means, Arrays.stream(values).average().orElse(0));
    if (!isWeights(key)
        || requireNonNull(edits.get(key.vertex())).before() != null
        || isFedByFolded(key.vertex())) return means;
    Grid grid = new Grid(original.weights(key.vertex()));
    for (int i = 0; i < grid.inputs(); i++) {
      double sum = 0;
      for (int o = 0; o < grid.outputs(); o++) sum += values[grid.at(i, o)];
      for (int o = 0; o < grid.outputs(); o++) means[grid.at(i, o)] = sum / grid.outputs();
    }
    return means;
  }

  /** Whether a rotation of a linear layer's signal is undone in the weights of the next layers. */
  private boolean isFolded(Edit edit) {
    DenseLayer layer = requireNonNull(chains.get(edit.layer())).described();
    return layer.linear()
        && edit.after() == null
        && layer.next().stream()
            .map(edits::get)
            .anyMatch(next -> next != null && next.before() == null);
  }

  private boolean isFedByFolded(String layer) {
    return edits.values().stream()
        .anyMatch(
            edit ->
                isFolded(edit)
                    && requireNonNull(chains.get(edit.layer())).described().next().contains(layer));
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
