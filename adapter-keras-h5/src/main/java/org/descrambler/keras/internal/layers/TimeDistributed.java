package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** TimeDistributed: the inner layer sees the steps as samples. */
record TimeDistributed() implements LayerKind {
  @Override
  public int weights(Config config) {
    return LayerKinds.inside(config, "layer").weights(config.inner("layer"));
  }

  @Override
  public int statistics(Config config) {
    return LayerKinds.inside(config, "layer").statistics(config.inner("layer"));
  }

  @Override
  public Optional<String> perNeuron(Config config, int rank) {
    return LayerKinds.inside(config, "layer").perNeuron(config.inner("layer"), rank - 1);
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    GraphTensor x = call.input();
    long[] step = Arrays.copyOfRange(x.shape(), 2, x.rank());
    UnsupportedLayerException.unless(
        step.length > 0 && Arrays.stream(step).allMatch(n -> n > 0), "its steps have a free axis");
    long[] merged = ShapeLayers.prepend(-1, step);
    GraphTensor flat = new GraphTensor(ops.reshape(x.name(), merged), merged, null);
    LayerCall inner = call.inner(call.config().inner("layer"), call.weights(), List.of(flat));
    KnownSettings.checkCall(call.config().innerClass("layer"), inner);

    UnsupportedLayerException.unless(
        x.mask() == null || x.rank() == 3, "it is masked on more than one axis of steps");
    GraphTensor y = LayerKinds.inside(call.config(), "layer").translate(inner, ops).get(0);
    long[] result = Arrays.copyOfRange(y.shape(), 1, y.rank());
    String split = ops.op("Reshape", y.name(), ops.shape(x.name(), 2, result));
    long[] shape = ShapeLayers.prepend(-1, ShapeLayers.prepend(x.shape()[1], result));
    return List.of(new GraphTensor(split, shape, x.mask()));
  }
}
