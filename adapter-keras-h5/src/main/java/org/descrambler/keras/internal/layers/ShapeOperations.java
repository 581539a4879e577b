package org.descrambler.keras.internal.layers;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Json;

/** The operations that move values without changing them. None may move the samples' axis. */
final class ShapeOperations {
  /** Past the end of any axis. */
  private static final long FAR = 1 << 30;

  private ShapeOperations() {}

  static void register() {
    Operations.add("getitem", "x key|slice_spec", ShapeOperations::item);
    Operations.add("reshape", "x shape|newshape", ShapeOperations::reshape);
    Operations.add("transpose", "x axes|perm conjugate", ShapeOperations::transpose);
    Operations.add("swapaxes", "x axis1 axis2", ShapeOperations::swap);
    Operations.add(
        "expanddims",
        "x axis",
        use -> expanded(use.x(), use.axis("axis", use.x().rank() + 1), use.ops()));
    Operations.add(
        "squeeze", "x axis", use -> squeezed(use.x(), use.axes("axis", use.x().rank()), use.ops()));
    Operations.add(
        "flip reverse",
        "x axis",
        use ->
            sliced(
                use.x(), use.axis("axis", use.x().rank()), new long[] {FAR, -FAR, -1}, use.ops()));
    Operations.add(
        "concat concatenate",
        "x|xs axis",
        use -> joined(use.all("x"), use.axis("axis", use.all("x").get(0).rank()), use.ops()));
    Operations.add("stack", "x axis", ShapeOperations::stack);
    Operations.add("broadcastto", "x shape", ShapeOperations::broadcast);
    Operations.add(
        "split", "x indices_or_sections axis num_or_size_splits", false, ShapeOperations::split);
  }

  private static GraphTensor item(Operation.Use use) {
    JsonElement key = Operands.unwrapped(use.arguments().get("key"));
    List<JsonElement> terms = key.isJsonArray() ? Json.list(key) : List.of(key);
    GraphTensor x = use.x();
    long indexed = terms.stream().filter(term -> !term.isJsonNull() && !isEllipsis(term)).count();
    int skipped = x.rank() - (int) indexed;
    int axis = 0;
    for (JsonElement term : terms) {
      if (isEllipsis(term)) {
        axis += skipped;
        continue;
      }
      long[] range = term.isJsonObject() ? range(term.getAsJsonObject()) : new long[0];
      UnsupportedLayerException.unless(
          axis > 0 || Arrays.equals(range, new long[] {0, FAR, 1}), "it picks among samples");
      UnsupportedLayerException.unless(!term.isJsonArray(), "it picks by a list or a tensor");
      if (term.isJsonNull()) x = expanded(x, axis++, use.ops());
      else if (term.isJsonObject()) x = sliced(x, axis++, range, use.ops());
      else x = picked(x, axis, term.getAsLong(), use.ops());
    }
    return x;
  }

  private static GraphTensor picked(GraphTensor x, int axis, long index, Ops ops) {
    long[] range = {index, index == -1 ? FAR : index + 1, 1};
    return squeezed(sliced(x, axis, range, ops), new long[] {axis}, ops);
  }

  private static boolean isEllipsis(JsonElement term) {
    return term instanceof JsonObject object
        && new Config(object).text("class_name", "").equals("__ellipsis__");
  }

  /** A slice's start, stop and step. */
  private static long[] range(JsonObject term) {
    Config slice = new Config(term.get("config") instanceof JsonObject inner ? inner : term);
    UnsupportedLayerException.unless(
        slice.keys().equals(List.of("start", "step", "stop")), "it picks by a list or a tensor");
    long step = (long) slice.real("step", 1);
    long start = slice.has("start") ? slice.integer("start") : step > 0 ? 0 : FAR;
    long stop = slice.has("stop") ? slice.integer("stop") : step > 0 ? FAR : -FAR;
    return new long[] {start, stop, step};
  }

  private static GraphTensor sliced(GraphTensor x, int axis, long[] range, Ops ops) {
    long[] shape = x.shape().clone();
    long length = shape[axis];
    long step = range[2];
    LongUnaryOperator clamp =
        end ->
            Math.max(
                step > 0 ? 0 : -1,
                Math.min(step > 0 ? length : length - 1, end < 0 ? end + length : end));
    if (length > 0)
      shape[axis] = -Math.floorDiv(clamp.applyAsLong(range[0]) - clamp.applyAsLong(range[1]), step);
    UnsupportedLayerException.unless(length < 0 || shape[axis] > 0, "it picks nothing");
    String start = ops.integers(range[0]);
    String stop = ops.integers(range[1]);
    String slice = ops.op("Slice", x.name(), start, stop, ops.integers(axis), ops.integers(step));
    return new GraphTensor(slice, shape, null);
  }

  static GraphTensor expanded(GraphTensor x, int axis, Ops ops) {
    return new GraphTensor(ops.unsqueeze(x.name(), axis), x.shapeWithAxis(axis, 1), null);
  }

  private static GraphTensor squeezed(GraphTensor x, long[] axes, Ops ops) {
    String name = ops.op("Squeeze", x.name(), ops.integers(axes));
    return new GraphTensor(name, x.reducedShape(false, axes), null);
  }

  private static GraphTensor reshape(Operation.Use use) {
    GraphTensor x = use.x();
    long[] target = use.arguments().integers("shape");
    long[] sample = Arrays.copyOfRange(target, 1, target.length);
    UnsupportedLayerException.unless(
        Arrays.stream(sample).allMatch(length -> length > 0)
            && Tensor.size(sample) == ShapeLayers.sampleSize(x),
        "it reshapes across samples");
    return new GraphTensor(
        use.ops().reshape(x.name(), ShapeLayers.prepend(0, sample)),
        ShapeLayers.prepend(-1, sample),
        null);
  }

  private static GraphTensor transpose(Operation.Use use) {
    GraphTensor x = use.x();
    long[] order =
        use.arguments().has("axes")
            ? Arrays.stream(use.arguments().integers("axes")).map(x::axis).toArray()
            : new long[] {1};
    UnsupportedLayerException.unless(order[0] == 0, "it moves the samples' axis");
    return use.ops().transpose(x, order);
  }

  private static GraphTensor swap(Operation.Use use) {
    GraphTensor x = use.x();
    long[] order = LongStream.range(0, x.rank()).toArray();
    order[use.axis("axis1", x.rank())] = use.axis("axis2", x.rank());
    order[use.axis("axis2", x.rank())] = use.axis("axis1", x.rank());
    return use.ops().transpose(x, order);
  }

  private static GraphTensor stack(Operation.Use use) {
    List<GraphTensor> parts = use.all("x");
    int axis = use.axis("axis", parts.get(0).rank() + 1);
    return joined(
        parts.stream().map(part -> expanded(part, axis, use.ops())).toList(), axis, use.ops());
  }

  static GraphTensor joined(List<GraphTensor> parts, int axis, Ops ops) {
    UnsupportedLayerException.unless(
        axis > 0 && parts.stream().allMatch(x -> x.hasSamples() && x.rank() == parts.get(0).rank()),
        "it joins samples, constants or tensors of different ranks");
    long[] shape = parts.get(0).shape().clone();
    shape[axis] =
        parts.stream()
            .mapToLong(x -> x.shape()[axis])
            .reduce((a, b) -> a < 0 || b < 0 ? -1 : a + b)
            .orElseThrow();
    String[] names = parts.stream().map(GraphTensor::name).toArray(String[]::new);
    return new GraphTensor(ops.concat(axis, names), shape, null);
  }

  /** A free length keeps the one that x has. */
  private static GraphTensor broadcast(Operation.Use use) {
    GraphTensor x = use.x();
    long[] target =
        Arrays.stream(use.arguments().integers("shape"))
            .map(length -> Math.max(1, length))
            .toArray();
    return new GraphTensor(
        use.ops().op("Expand", x.name(), use.ops().integers(target)),
        Operands.broadcast(List.of(x, new GraphTensor("", target, null))),
        null);
  }

  /** A list gives Keras the places of the cuts, and TensorFlow the sizes of the parts. */
  private static List<GraphTensor> split(Operation.Use use) {
    GraphTensor x = use.x();
    int axis = use.axis("axis", x.rank());
    long length = x.shape()[axis];
    boolean sizes = use.arguments().has("num_or_size_splits");
    String key = sizes ? "num_or_size_splits" : "indices_or_sections";
    long[] given = use.arguments().integers(key);
    UnsupportedLayerException.unless(
        length > 0 && Arrays.stream(given).allMatch(value -> value > 0),
        "the lengths of its parts are not fixed");
    if (sizes) Arrays.parallelPrefix(given, Long::sum);
    long[] ends =
        use.arguments().get(key).isJsonPrimitive()
            ? LongStream.rangeClosed(1, given[0]).map(part -> part * length / given[0]).toArray()
            : LongStream.concat(Arrays.stream(given), LongStream.of(length)).distinct().toArray();
    return IntStream.range(0, ends.length)
        .mapToObj(
            i -> sliced(x, axis, new long[] {i == 0 ? 0 : ends[i - 1], ends[i], 1}, use.ops()))
        .toList();
  }
}
