package org.descrambler.keras.internal.layers;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.descrambler.onnx.internal.runtime.Protos;
import org.jspecify.annotations.Nullable;

/** The merge layers; an instance is one that works element by element. */
record Merge(String op) implements LayerKind {
  @Override
  public List<Signal> translate(Call call, Ops ops) {
    List<Signal> inputs = call.inputs();
    Unsupported.unless(inputs.size() > 1, "it has a constant operand");
    Unsupported.unless(
        call.version() < 3 || inputs.stream().allMatch(x -> x.mask() == null),
        "it merges masked inputs, which versions of Keras 3 treat differently");
    int rank = inputs.stream().mapToInt(Signal::rank).max().orElseThrow();
    long[] shape = new long[rank];
    Arrays.fill(shape, 1);
    String merged = null;
    for (Signal x : inputs) {
      String name = x.name();
      // Keras inserts the missing axes after the batch.
      for (int axis = x.rank(); axis < rank; axis++) name = ops.unsqueeze(name, 1);
      for (int back = 1; back < x.rank(); back++) {
        long length = x.shape()[x.rank() - back];
        Unsupported.unless(
            length <= 1 || shape[rank - back] <= 1 || length == shape[rank - back],
            "its inputs differ in shape");
        if (length > 1 || shape[rank - back] == 1) shape[rank - back] = length;
      }
      merged = merged == null ? name : ops.op(op.equals("Mean") ? "Add" : op, merged, name);
    }
    shape[0] = -1;
    String result = requireNonNull(merged);
    return List.of(
        new Signal(
            op.equals("Mean") ? ops.div(result, ops.scalar(inputs.size())) : result,
            shape,
            mask(call, ops)));
  }

  static List<Signal> concatenate(Call call, Ops ops) {
    Signal first = call.input();
    int axis = first.axis(call.config().integers("axis")[0]);
    Unsupported.unless(
        call.inputs().stream()
            .allMatch(x -> x.rank() == first.rank() && (x.mask() == null || axis == x.rank() - 1)),
        "its inputs differ in rank, or are masked along the joined axis");
    long[] shape = first.shape().clone();
    shape[axis] =
        call.inputs().stream()
            .mapToLong(x -> x.shape()[axis])
            .reduce((a, b) -> a < 0 || b < 0 ? -1 : a + b)
            .orElseThrow();
    return List.of(
        new Signal(
            ops.op(
                "Concat",
                Protos.attribute("axis", axis),
                call.inputs().stream().map(Signal::name).toArray(String[]::new)),
            shape,
            mask(call, ops)));
  }

  /** A batched product: the chosen axes are summed over, and the others follow one another. */
  static List<Signal> dot(Call call, Ops ops) {
    long[] axes = call.config().integers("axes");
    StringBuilder result = new StringBuilder("n");
    List<String> terms = new ArrayList<>();
    List<String> operands = new ArrayList<>();
    List<Long> shape = new ArrayList<>(List.of(-1L));
    for (int i = 0; i < 2; i++) {
      Signal x = call.inputs().get(i);
      int summed = x.axis(axes[i % axes.length]);
      StringBuilder term = new StringBuilder("n");
      for (int axis = 1; axis < x.rank(); axis++) {
        char letter = axis == summed ? 'z' : (char) ('a' + shape.size());
        term.append(letter);
        if (axis == summed) continue;
        result.append(letter);
        shape.add(x.shape()[axis]);
      }
      terms.add(term.toString());
      operands.add(
          !call.config().flag("normalize", false)
              ? x.name()
              : ops.div(
                  x.name(),
                  ops.op(
                      "Sqrt",
                      ops.op(
                          "Max",
                          ops.reduce("Sum", ops.mul(x.name(), x.name()), true, summed),
                          ops.scalar(1e-12)))));
    }
    String product =
        ops.einsum(String.join(",", terms) + "->" + result, operands.get(0), operands.get(1));
    return List.of(
        shape.size() == 1
            ? new Signal(ops.unsqueeze(product, 1), new long[] {-1, 1}, null)
            : new Signal(product, shape.stream().mapToLong(n -> n).toArray(), null));
  }

  /** Keras 2 keeps a step that all masks keep, and Keras 3 one that any input keeps. */
  private static @Nullable String mask(Call call, Ops ops) {
    List<String> masks = call.inputs().stream().map(Signal::mask).filter(Objects::nonNull).toList();
    if (call.version() >= 3 && masks.size() < call.inputs().size()) return null;
    return masks.stream()
        .distinct()
        .reduce((a, b) -> ops.op(call.version() >= 3 ? "Max" : "Min", a, b))
        .orElse(null);
  }
}
