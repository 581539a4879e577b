package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.deeplearning4j.nn.api.Trainable;
import org.deeplearning4j.nn.graph.vertex.GraphVertex;
import org.deeplearning4j.nn.updater.UpdaterBlock;
import org.descrambler.spi.Edit;
import org.descrambler.spi.Tensor;
import org.descrambler.support.StateMapping;
import org.ejml.data.DMatrixRMaj;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.learning.config.AMSGrad;
import org.nd4j.linalg.learning.config.AdaDelta;
import org.nd4j.linalg.learning.config.AdaGrad;
import org.nd4j.linalg.learning.config.AdaMax;
import org.nd4j.linalg.learning.config.Adam;
import org.nd4j.linalg.learning.config.IUpdater;
import org.nd4j.linalg.learning.config.Nadam;
import org.nd4j.linalg.learning.config.Nesterovs;
import org.nd4j.linalg.learning.config.RmsProp;

/**
 * Carries an updater's state into an export, by a {@link StateMapping}. Zeros for the rotated
 * weights would not do: the count of iterations stays, so Adam would take them for true, and make
 * steps several times too long.
 */
final class UpdaterState {
  /** The updaters whose first array is no momentum. */
  private static final Set<Class<?>> WITHOUT_MOMENTUM =
      Set.of(RmsProp.class, AdaGrad.class, AdaDelta.class);

  /** Those with a momentum, and after it only second moments. What others hold is not known. */
  private static final Set<Class<?>> WITH_MOMENTUM =
      Set.of(Nesterovs.class, Adam.class, AdaMax.class, AMSGrad.class, Nadam.class);

  /** Where each of an updater's arrays has its entries for one parameter. */
  private record Slot(int length, int[] starts, IUpdater updater) {}

  private record Key(String vertex, String parameter) {}

  private final Dl4jModel original;
  private final StateMapping mapping;
  private final Set<String> edited = new HashSet<>();

  /** By the per-neuron steps that are reordered with their layer, its edit. */
  private final Map<String, Edit> reordered = new HashMap<>();

  /** Takes a copy of the original that may be given an updater. */
  UpdaterState(Dl4jModel original, Map<String, DenseChain> chains, List<Edit> edits) {
    this.original = original;
    mapping = new StateMapping(edits, name -> requireNonNull(chains.get(name)).described());
    for (Edit edit : edits) {
      edited.add(edit.layer());
      if (edit.order() != null)
        requireNonNull(chains.get(edit.layer()))
            .steps()
            .forEach(step -> reordered.put(step.name(), edit));
    }
  }

  /**
   * The state of an edited network; empty if it needs none, or the original's does not fit its own
   * updater, or cannot be rotated.
   *
   * @param heirs by edited layer, the one that has its parameters now
   */
  Optional<Tensor> carry(Tensor state, Dl4jModel export, Map<String, String> heirs) {
    Map<Key, Slot> before = slots(original);
    Map<Key, Slot> after = slots(export);
    INDArray expected = original.updaterState();
    INDArray room = export.updaterState();
    if (expected == null || room == null || expected.length() != state.size())
      return Optional.empty();

    boolean known =
        before.values().stream()
            .map(slot -> slot.updater().getClass())
            .allMatch(kind -> WITH_MOMENTUM.contains(kind) || WITHOUT_MOMENTUM.contains(kind));
    if (!known && mapping.rotates()) return Optional.empty();
    Tensor carried = Tensor.zeros(state.type(), 1, room.length());
    before.forEach(
        (key, from) -> {
          Slot to =
              after.get(new Key(heirs.getOrDefault(key.vertex(), key.vertex()), key.parameter()));
          if (to == null || to.starts().length != from.starts().length) return;
          for (int array = 0; array < from.starts().length; array++) {
            double[] values = new double[from.length()];
            state.copyTo(from.starts()[array], values, values.length);
            double[] mapped =
                mapped(
                    key,
                    values,
                    array == 0 && !WITHOUT_MOMENTUM.contains(from.updater().getClass()));
            for (int i = 0; i < mapped.length; i++) carried.set(to.starts()[array] + i, mapped[i]);
          }
        });
    return Optional.of(carried);
  }

  /** An array lies in memory as its parameter does. */
  private double[] mapped(Key key, double[] values, boolean signed) {
    Edit step = reordered.get(key.vertex());
    if (step != null && values.length == step.weights().numRows) return step.reordered(values);
    if (!edited.contains(key.vertex())) return values;
    if (!key.parameter().equals(DenseChain.WEIGHTS))
      return mapping.bias(key.vertex(), values, signed);
    INDArray weights = original.weights(key.vertex());
    int inputs = (int) weights.size(0);
    int[] strides = {weights.stride(0), weights.stride(1)};
    IntUnaryOperator place = entry -> entry % inputs * strides[0] + entry / inputs * strides[1];
    DMatrixRMaj matrix = new DMatrixRMaj(values.length / inputs, inputs);
    Arrays.setAll(matrix.data, entry -> values[place.applyAsInt(entry)]);
    double[] turned = mapping.weights(key.vertex(), matrix, signed).data;
    double[] stored = new double[values.length];
    for (int entry = 0; entry < stored.length; entry++)
      stored[place.applyAsInt(entry)] = turned[entry];
    return stored;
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
                  each.getParamOffsetEnd() - each.getParamOffsetStart(),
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
