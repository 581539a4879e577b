package org.descrambler.keras.internal;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.keras.internal.layers.DenseKind;
import org.descrambler.keras.internal.layers.GraphTensor;
import org.jspecify.annotations.Nullable;

/**
 * A tensor of the model with nested models opened up: who reads it, and whether it can be computed.
 */
final class SymbolicTensor {
  /** One call of a layer, and what it reads and gives. */
  static final class Step {
    final KerasLayer layer;
    final List<SymbolicTensor> inputs;

    /** The same in a model and in its export. */
    final String key;

    final Map<Integer, SymbolicTensor> outputs = new HashMap<>();
    @Nullable String blocked;

    /** Why this call itself cannot be translated. */
    @Nullable String fault;

    /** Whether it is called with training=True, and so is random in Keras but not here. */
    boolean random;

    /** For a Dense, what it reads and its Wx + b. */
    @Nullable GraphTensor input;

    DenseKind.@Nullable Affine affine;

    Step(KerasLayer layer, List<SymbolicTensor> inputs, String key) {
      this.layer = layer;
      this.inputs = inputs;
      this.key = key;
      blocked = firstBlocked(inputs);
      inputs.forEach(tensor -> tensor.readers.add(this));
    }

    /** An unknown layer has as many outputs as others ask of it. */
    SymbolicTensor output(int index) {
      String why =
          blocked == null ? "layer \"" + layer.path() + "\" has no output " + index : blocked;
      return outputs.computeIfAbsent(index, at -> new SymbolicTensor(key + ":" + at, null, why));
    }
  }

  final String key;

  /** Null if it cannot be computed. */
  final @Nullable GraphTensor signal;

  /**
   * Why it is not what the real model gives; if there is a signal all the same, noise stands in
   * upstream.
   */
  final @Nullable String blocked;

  final List<Step> readers = new ArrayList<>();
  boolean isOutput;

  SymbolicTensor(String key, @Nullable GraphTensor signal, @Nullable String blocked) {
    this.key = key;
    this.signal = signal;
    this.blocked = blocked;
  }

  /** The name of the layer or input that gives it. */
  String layer() {
    return key.replaceFirst("#\\d+:\\d+$", "");
  }

  /** Why the first of these that is blocked is; null if none is. */
  static @Nullable String firstBlocked(List<SymbolicTensor> tensors) {
    for (SymbolicTensor tensor : tensors) if (tensor.blocked != null) return tensor.blocked;
    return null;
  }
}
