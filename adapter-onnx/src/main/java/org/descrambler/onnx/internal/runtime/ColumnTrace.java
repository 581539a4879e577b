package org.descrambler.onnx.internal.runtime;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;

/**
 * Follows each value of a table's row through the nodes that only move or scale it, to find the
 * encoders that look it up and the imputer that fills it.
 */
final class ColumnTrace {
  private static final int WIDEST = 1 << 16;

  /**
   * A value of an input, which has become gain · value + offset; and the value that an imputer has
   * by now put in place of a missing one.
   */
  private record Value(String input, int position, double gain, double offset, double fill) {
    /** Keeps the place of something that was computed. */
    static final Value OTHER = new Value("", 0, 1, 0, Double.NaN);

    Value scaled(double factor, double shift) {
      return new Value(input, position, factor * gain, factor * offset + shift, fill);
    }

    Value filled(double imputed) {
      return Double.isNaN(fill) && gain != 0
          ? new Value(input, position, gain, offset, (imputed - offset) / gain)
          : this;
    }
  }

  /** Where a value ends: in a lookup among these keys, or with none, in anything else. */
  private record Use(List<String> keys, boolean closed, double fill) {}

  private final Map<String, List<Value>> tensors = new HashMap<>();
  private final Map<String, List<List<Use>>> uses = new HashMap<>();
  private final Map<String, TensorProto> constants = new HashMap<>();
  private final Set<String> texts;

  /** Takes the inputs, and the names of those of text. */
  ColumnTrace(GraphProto graph, List<Input> inputs, Set<String> texts) {
    this.texts = texts;
    if (texts.isEmpty()
        && graph.getNodeList().stream().noneMatch(node -> node.getDomain().equals("ai.onnx.ml")))
      return;
    graph.getInitializerList().forEach(tensor -> constants.put(tensor.getName(), tensor));
    for (Input input : inputs) {
      long width = input.shape().isEmpty() ? 1 : input.shape().get(0);
      if (input.shape().size() > 1 || width < 1 || width > WIDEST) continue;
      tensors.put(
          input.name(),
          IntStream.range(0, (int) width)
              .mapToObj(j -> new Value(input.name(), j, 1, 0, Double.NaN))
              .toList());
      uses.put(input.name(), Stream.<List<Use>>generate(ArrayList::new).limit(width).toList());
    }
    graph.getNodeList().forEach(this::follow);
    graph
        .getOutputList()
        .forEach(
            output ->
                end(
                    tensors.getOrDefault(output.getName(), List.of()).stream()
                        .filter(value -> !texts.contains(value.input()))
                        .toList(),
                    List.of(),
                    false));
  }

  /** None if all are plain numbers, or if text goes anywhere but into lookups. */
  List<InputColumn> columns(String input) {
    boolean text = texts.contains(input);
    List<List<Use>> all = uses.getOrDefault(input, List.of());
    if (text && all.stream().flatMap(List::stream).anyMatch(use -> use.keys().isEmpty()))
      return List.of();
    List<InputColumn> columns = all.stream().map(own -> column(own, text)).toList();
    return columns.stream().allMatch(InputColumn.NUMBER::equals) ? List.of() : columns;
  }

  /** A value that nothing reads may be missing. */
  private static InputColumn column(List<Use> uses, boolean text) {
    double[] fills = uses.stream().mapToDouble(Use::fill).distinct().toArray();
    double fill = fills.length == 0 ? 0 : fills.length == 1 ? fills[0] : Double.NaN;
    boolean lookedUp =
        uses.stream().noneMatch(use -> use.keys().isEmpty()) || uses.stream().anyMatch(Use::closed);
    return new InputColumn(
        lookedUp
            ? uses.stream().flatMap(use -> use.keys().stream()).distinct().toList()
            : List.of(),
        text,
        uses.stream().anyMatch(Use::closed),
        text ? Double.NaN : fill);
  }

  private void follow(NodeProto node) {
    if (Protos.op(node).equals("Constant") && node.getOutputCount() == 1)
      Protos.find(node, "value").ifPresent(value -> constants.put(node.getOutput(0), value.getT()));
    List<Value> read =
        Protos.reads(node).stream()
            .flatMap(name -> tensors.getOrDefault(name, List.of()).stream())
            .toList();
    if (node.getOutputCount() == 0 || Protos.op(node).equals("Shape")) return;
    List<Value> moved = moved(node);
    if (!moved.isEmpty()) {
      tensors.put(node.getOutput(0), moved);
      return;
    }
    List<String> keys = EncoderKeys.of(node, isText(values(node, 0)));
    end(read, keys, Protos.integer(node, "zeros", 1) == 0);
  }

  private void end(List<Value> values, List<String> keys, boolean closed) {
    for (Value value : values) {
      if (value.input().isEmpty()) continue;
      boolean lookedUp = !keys.isEmpty() && value.gain() == 1 && value.offset() == 0;
      requireNonNull(uses.get(value.input()))
          .get(value.position())
          .add(new Use(lookedUp ? keys : List.of(), lookedUp && closed, value.fill()));
    }
  }

  /** What a node gives, if that is only values which it reads; otherwise none. */
  private List<Value> moved(NodeProto node) {
    List<Value> first = values(node, 0);
    boolean sideways = Math.abs(Protos.integer(node, "axis", 0)) == 1;
    return switch (Protos.op(node)) {
      case "Identity", "Flatten", "Squeeze", "Unsqueeze" -> first;
      case "Cast" ->
          !isText(first)
                  && Set.of(Protos.FLOAT, Protos.DOUBLE, Protos.INT64)
                      .contains((int) Protos.integer(node, "to", 0))
              ? first
              : List.of();
      case "Reshape" -> reshaped(first, integers(node));
      case "ai.onnx.ml.Scaler" -> {
        List<Value> centred =
            each(first, floats(node, "offset"), (value, offset) -> value.scaled(1, -offset));
        yield each(centred, floats(node, "scale"), (value, scale) -> value.scaled(scale, 0));
      }
      case "Add" -> each(first, floats(node), (value, term) -> value.scaled(1, term));
      case "Mul" -> each(first, floats(node), (value, factor) -> value.scaled(factor, 0));
      case "Concat" ->
          sideways && tensors.keySet().containsAll(node.getInputList())
              ? IntStream.range(0, node.getInputCount())
                  .mapToObj(i -> values(node, i))
                  .flatMap(List::stream)
                  .toList()
              : List.of();
      case "Gather" -> sideways ? picked(first, integers(node)) : List.of();
      case "ai.onnx.ml.ArrayFeatureExtractor" -> picked(first, integers(node));
      case "ai.onnx.ml.Imputer" ->
          Double.isNaN(Protos.real(node, "replaced_value_float"))
              ? each(first, floats(node, "imputed_value_floats"), Value::filled)
              : List.of();
      // An imputer of text picks between a constant and the word.
      case "Where" ->
          values(node, 1).isEmpty() && isText(values(node, 2)) ? values(node, 2) : List.of();
      default -> List.of();
    };
  }

  private List<Value> values(NodeProto node, int input) {
    return tensors.getOrDefault(Protos.input(node, input), List.of());
  }

  private boolean isText(List<Value> values) {
    return values.stream().anyMatch(value -> texts.contains(value.input()));
  }

  /** The node's second input, if it is a constant. */
  private long[] integers(NodeProto node) {
    TensorProto tensor = constants.get(Protos.input(node, 1));
    if (tensor == null || tensor.getDataType() != Protos.INT64) return new long[0];
    if (tensor.getRawData().isEmpty())
      return tensor.getInt64DataList().stream().mapToLong(n -> n).toArray();
    LongBuffer raw =
        tensor.getRawData().asReadOnlyByteBuffer().order(ByteOrder.LITTLE_ENDIAN).asLongBuffer();
    return IntStream.range(0, raw.limit()).mapToLong(raw::get).toArray();
  }

  private static List<Value> picked(List<Value> values, long[] indices) {
    if (Arrays.stream(indices).anyMatch(index -> index < -values.size() || index >= values.size()))
      return List.of();
    return Arrays.stream(indices)
        .mapToObj(index -> values.get(Math.floorMod(index, values.size())))
        .toList();
  }

  /** The width of what an encoder gave shows when it is made a table again. */
  private static List<Value> reshaped(List<Value> values, long[] shape) {
    boolean table = shape.length == 2 && shape[0] == -1 && shape[1] > 0 && shape[1] <= WIDEST;
    if (values.isEmpty() && table) return Collections.nCopies((int) shape[1], Value.OTHER);
    return values.size() == 1 || (table && shape[1] == values.size()) ? values : List.of();
  }

  /** Takes one number for each value, or one for all. */
  private static List<Value> each(
      List<Value> values, List<Float> numbers, BiFunction<Value, Double, Value> change) {
    if (numbers.size() != 1 && numbers.size() != values.size()) return List.of();
    return IntStream.range(0, values.size())
        .mapToObj(j -> change.apply(values.get(j), (double) numbers.get(j % numbers.size())))
        .toList();
  }

  private static List<Float> floats(NodeProto node, String attribute) {
    return Protos.find(node, attribute).map(AttributeProto::getFloatsList).orElse(List.of());
  }

  /** The node's second input, if it is a constant as skl2onnx stores them. */
  private List<Float> floats(NodeProto node) {
    return constants
        .getOrDefault(Protos.input(node, 1), TensorProto.getDefaultInstance())
        .getFloatDataList();
  }
}
