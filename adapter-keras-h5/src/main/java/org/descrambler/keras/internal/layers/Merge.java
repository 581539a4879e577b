package org.descrambler.keras.internal.layers;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The merge layers; an instance is one that works element by element. */
record Merge(String op) implements LayerKind {
  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    UnsupportedLayerException.unless(
        call.version() < 3 || call.inputs().stream().allMatch(x -> x.mask() == null),
        "it merges masked inputs, which versions of Keras 3 treat differently");
    int rank = call.inputs().stream().mapToInt(GraphTensor::rank).max().orElseThrow();
    List<GraphTensor> inputs = call.inputs().stream().map(x -> widened(x, rank, ops)).toList();
    String merged =
        inputs.stream()
            .map(GraphTensor::name)
            .reduce((a, b) -> ops.op(op.equals("Mean") ? "Add" : op, a, b))
            .orElseThrow();
    if (op.equals("Mean")) merged = ops.div(merged, ops.scalar(inputs.size()));
    return List.of(new GraphTensor(merged, Operands.broadcast(inputs), mask(call, ops)));
  }

  /** Keras inserts the missing axes after the batch. */
  private static GraphTensor widened(GraphTensor x, int rank, Ops ops) {
    if (x.rank() == rank || x.rank() == 0) return x;
    UnsupportedLayerException.unless(x.hasSamples(), "it has a constant of another rank");
    return widened(ShapeOperations.expanded(x, 1, ops), rank, ops);
  }

  static List<GraphTensor> concatenate(LayerCall call, Ops ops) {
    int axis = call.input().axis(call.config().integers("axis")[0]);
    UnsupportedLayerException.unless(
        call.inputs().stream().allMatch(x -> x.mask() == null || axis == x.rank() - 1),
        "its inputs are masked along the joined axis");
    return List.of(ShapeOperations.joined(call.inputs(), axis, ops).masked(mask(call, ops)));
  }

  /** A batched product: the chosen axes are summed over, and the others follow one another. */
  static List<GraphTensor> dot(LayerCall call, Ops ops) {
    long[] axes = call.config().integers("axes");
    StringBuilder result = new StringBuilder("n");
    List<String> terms = new ArrayList<>();
    List<String> operands = new ArrayList<>();
    List<Long> shape = new ArrayList<>(List.of(-1L));
    for (int i = 0; i < 2; i++) {
      GraphTensor x = call.inputs().get(i);
      int summed = x.axis(axes[i % axes.length]);
      UnsupportedLayerException.unless(
          x.hasSamples() && summed > 0, "it has a constant operand, or sums over samples");
      StringBuilder term = new StringBuilder("n");
      for (int axis = 1; axis < x.rank(); axis++) {
        char letter = axis == summed ? 'z' : (char) ('a' + shape.size());
        term.append(letter);
        if (axis == summed) continue;
        result.append(letter);
        shape.add(x.shape()[axis]);
      }
      terms.add(term.toString());
      boolean normalises = call.config().flag("normalize", false);
      operands.add(normalises ? ops.unitLength(x.name(), 1e-12, summed) : x.name());
    }
    String product =
        ops.einsum(String.join(",", terms) + "->" + result, operands.get(0), operands.get(1));
    return List.of(
        shape.size() == 1
            ? new GraphTensor(ops.unsqueeze(product, 1), new long[] {-1, 1}, null)
            : new GraphTensor(product, shape.stream().mapToLong(n -> n).toArray(), null));
  }

  /** Keras 2 keeps a step that all masks keep, and Keras 3 one that any input keeps. */
  private static @Nullable String mask(LayerCall call, Ops ops) {
    List<String> masks =
        call.inputs().stream().map(GraphTensor::mask).filter(Objects::nonNull).toList();
    if (call.version() >= 3 && masks.size() < call.inputs().size()) return null;
    return masks.stream()
        .distinct()
        .reduce((a, b) -> ops.op(call.version() >= 3 ? "Max" : "Min", a, b))
        .orElse(null);
  }
}
