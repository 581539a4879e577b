package org.descrambler.onnx.internal.runtime;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.ByteString;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;

/**
 * Follows each value of a table's row through the nodes that only move it, to find the encoders
 * that look it up and the imputer that fills it.
 */
final class ColumnTrace {
  private static final int WIDEST = 1 << 16;

  /** A value of an input, with what stands in for it by now if it is missing. */
  private record Value(String input, int position, double fill) {}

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
              .mapToObj(j -> new Value(input.name(), j, Double.NaN))
              .toList());
      uses.put(input.name(), Stream.<List<Use>>generate(ArrayList::new).limit(width).toList());
    }
    graph.getNodeList().forEach(this::follow);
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
    if (read.isEmpty() || node.getOutputCount() == 0 || Protos.op(node).equals("Shape")) return;
    List<Value> moved = moved(node);
    if (!moved.isEmpty()) {
      tensors.put(node.getOutput(0), moved);
      return;
    }
    List<String> keys = keys(node);
    boolean closed = !keys.isEmpty() && Protos.integer(node, "zeros", 1) == 0;
    for (Value value : read)
      requireNonNull(uses.get(value.input()))
          .get(value.position())
          .add(new Use(keys, closed, value.fill()));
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
      case "Reshape" ->
          first.size() == 1 || Arrays.equals(integers(node), new long[] {-1, first.size()})
              ? first
              : List.of();
      case "Concat" ->
          sideways && tensors.keySet().containsAll(node.getInputList())
              ? IntStream.range(0, node.getInputCount())
                  .mapToObj(i -> values(node, i))
                  .flatMap(List::stream)
                  .toList()
              : List.of();
      case "Gather" -> sideways ? picked(first, integers(node)) : List.of();
      case "ai.onnx.ml.ArrayFeatureExtractor" -> picked(first, integers(node));
      case "ai.onnx.ml.Imputer" -> filled(first, node);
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

  private static List<Value> filled(List<Value> values, NodeProto imputer) {
    List<Float> fills =
        Protos.find(imputer, "imputed_value_floats")
            .map(AttributeProto::getFloatsList)
            .orElse(List.of());
    if (!Double.isNaN(Protos.real(imputer, "replaced_value_float"))
        || (fills.size() != 1 && fills.size() != values.size())) return List.of();
    return IntStream.range(0, values.size())
        .mapToObj(
            j ->
                Double.isNaN(values.get(j).fill())
                    ? new Value(
                        values.get(j).input(),
                        values.get(j).position(),
                        fills.get(j % fills.size()))
                    : values.get(j))
        .toList();
  }

  /** Those of an encoder. Keys of text are for text alone. */
  private List<String> keys(NodeProto node) {
    if (!Protos.op(node).matches("ai\\.onnx\\.ml\\.(OneHotEncoder|LabelEncoder|CategoryMapper)"))
      return List.of();
    boolean text = isText(values(node, 0));
    return node.getAttributeList().stream()
        .filter(attribute -> attribute.getName().matches("(cats|keys|classes)_.*"))
        .flatMap(
            attribute ->
                text
                    ? attribute.getStringsList().stream().map(ByteString::toStringUtf8)
                    : Stream.concat(
                            attribute.getIntsList().stream(),
                            attribute.getFloatsList().stream()
                                .filter(Float::isFinite)
                                .map(Float::doubleValue))
                        .map(Object::toString))
        .toList();
  }
}
