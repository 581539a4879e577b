package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import ai.onnx.proto.OnnxMl.SparseTensorProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.ByteString;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.descrambler.onnx.internal.runtime.Graphs;
import org.descrambler.onnx.internal.runtime.InputLayout;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.onnx.internal.runtime.RunnableModel;
import org.descrambler.onnx.internal.runtime.Session;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/** Who makes and who reads each tensor of a model's main graph, and which tensors are constant. */
final class GraphIndex {
  private static final Set<String> RUNNABLE = Set.of("", "ai.onnx", "ai.onnx.ml", "com.microsoft");

  private final ModelProto model;
  private final ExternalData external;
  private final Map<String, Integer> producers = new HashMap<>();
  private final Map<String, List<Integer>> consumers = new HashMap<>();
  private final Map<String, Constant> constants = new HashMap<>();
  private final Set<String> outputs = new HashSet<>();

  /** The constants that are not stored as they are used. */
  private final Set<String> derived = new HashSet<>();

  private final Set<String> offFlags = new HashSet<>();
  private final InputLayout layout;
  private final Set<String> varying;
  private final Map<String, String> customOperators;

  private @Nullable Map<String, long[]> inferred;

  GraphIndex(ModelProto model, ExternalData external) {
    this.model = model;
    this.external = external;
    GraphProto graph = model.getGraph();
    for (TensorProto tensor : graph.getInitializerList()) {
      constants.put(tensor.getName(), Constant.of(tensor, external));
      if (isOff(tensor)) offFlags.add(tensor.getName());
    }
    for (SparseTensorProto sparse : graph.getSparseInitializerList()) {
      constants.put(sparse.getValues().getName(), Constant.of(sparse, external));
      derived.add(sparse.getValues().getName());
    }
    graph.getOutputList().forEach(output -> outputs.add(output.getName()));
    for (int i = 0; i < size(); i++) {
      NodeProto node = node(i);
      for (String name : Protos.reads(node))
        consumers.computeIfAbsent(name, key -> new ArrayList<>()).add(i);
      for (String name : node.getOutputList()) producers.put(name, i);
      Constant folded = fold(node);
      if (folded != null) constants.put(node.getOutput(0), folded);
      if (folded != null && derived.contains(Protos.input(node, 0))) derived.add(node.getOutput(0));
      if (Protos.op(node).equals("Constant")
          && Protos.find(node, "value").filter(value -> isOff(value.getT())).isPresent())
        offFlags.add(node.getOutput(0));
    }
    layout = InputLayout.of(graph);
    varying = Graphs.reached(graph, layout.names());
    Set<String> known = new HashSet<>(RUNNABLE);
    model.getFunctionsList().forEach(function -> known.add(function.getDomain()));
    customOperators = downstream(node -> known.contains(node.getDomain()) ? null : Protos.op(node));
    Map<String, Constant> computed = ComputedConstants.of(this);
    constants.putAll(computed);
    derived.addAll(computed.keySet());
  }

  private static boolean isOff(TensorProto flag) {
    return flag.getDataType() == TensorProto.DataType.BOOL_VALUE
        && (flag.getRawData().equals(ByteString.copyFrom(new byte[1]))
            || flag.getInt32DataList().equals(List.of(0)));
  }

  /** Whether an optional input of a node is absent, or a constant false. */
  boolean isOff(String flag) {
    return flag.isEmpty() || offFlags.contains(flag);
  }

  /** Whether a constant is sparse, or computed from others. */
  boolean isDerived(String constant) {
    return derived.contains(constant);
  }

  /** Whether a tensor depends on the model's inputs. */
  boolean varies(String tensor) {
    return varying.contains(tensor);
  }

  /** Whether ONNX Runtime has every operator that a tensor depends on. */
  boolean isComputable(String tensor) {
    return !customOperators.containsKey(tensor);
  }

  /** For a tensor that ONNX Runtime cannot compute, the operator to blame. */
  String customOperator(String tensor) {
    return requireNonNull(customOperators.get(tensor));
  }

  InputLayout layout() {
    return layout;
  }

  List<NodeProto> nodes() {
    return model.getGraph().getNodeList();
  }

  /** The rank of what a MatMul gives; 0 if the runtime cannot infer it. */
  synchronized int rank(String product) {
    if (inferred == null) inferred = productShapes();
    return inferred.getOrDefault(product, new long[0]).length;
  }

  private Map<String, long[]> productShapes() {

    List<String> products =
        nodes().stream()
            .filter(node -> Protos.op(node).equals("MatMul"))
            .flatMap(node -> node.getOutputList().stream())
            .filter(this::isComputable)
            .toList();
    try {
      return Session.shapes(runnable(), products);
    } catch (InputException cannotLoad) {
      // Its layers can still be listed; a run will say what is wrong.
      return Map.of();
    }
  }

  ModelProto model() {
    return model;
  }

  RunnableModel runnable() {
    return new RunnableModel(model, external.folder());
  }

  int size() {
    return model.getGraph().getNodeCount();
  }

  NodeProto node(int index) {
    return model.getGraph().getNode(index);
  }

  @Nullable Integer producer(String tensor) {
    return tensor.isEmpty() ? null : producers.get(tensor);
  }

  List<Integer> consumers(String tensor) {
    return consumers.getOrDefault(tensor, List.of());
  }

  @Nullable Constant constant(String tensor) {
    return constants.get(tensor);
  }

  boolean isOutput(String tensor) {
    return outputs.contains(tensor);
  }

  long opset() {
    return model.getOpsetImportList().stream()
        .filter(set -> Protos.standard(set.getDomain()))
        .mapToLong(OperatorSetIdProto::getVersion)
        .max()
        .orElse(Long.MAX_VALUE);
  }

  /** For each tensor downstream of a node that has a mark, the first such mark. */
  Map<String, String> downstream(Function<NodeProto, @Nullable String> mark) {
    Map<String, String> marks = new HashMap<>();
    for (NodeProto node : nodes()) {
      String found =
          Protos.reads(node).stream()
              .map(marks::get)
              .filter(Objects::nonNull)
              .findFirst()
              .orElseGet(() -> mark.apply(node));
      if (found != null) for (String output : node.getOutputList()) marks.put(output, found);
    }
    return marks;
  }

  /** The tensors that depend on random numbers. */
  Set<String> random() {
    return downstream(
            node ->
                Graphs.isRandom(node)
                        || (Protos.op(node).equals("Dropout") && !isOff(Protos.input(node, 2)))
                    ? node.getOpType()
                    : null)
        .keySet();
  }

  private @Nullable Constant fold(NodeProto node) {
    if (Protos.op(node).equals("Constant") && node.getAttributeCount() == 1) {
      AttributeProto value = node.getAttribute(0);
      return switch (value.getName()) {
        case "value" -> Constant.of(value.getT(), external);
        case "value_float" ->
            Constant.of(Protos.FLOAT, List.of(value.getF())).reshaped(new long[0]);
        case "value_floats" -> Constant.of(Protos.FLOAT, value.getFloatsList());
        case "value_ints" -> Constant.of(Protos.INT64, value.getIntsList());
        default -> null;
      };
    }
    Constant source = constants.get(Protos.input(node, 0));
    if (source == null) return null;
    return switch (node.getOpType()) {
      case "Identity" -> source;
      case "Transpose" -> {
        if (source.shape().length != 2) yield null;
        yield Protos.integers(node, "perm").equals(List.of(0L, 1L)) ? source : source.transposed();
      }
      case "Cast" -> source.cast((int) Protos.integer(node, "to", 0));
      case "CastLike" -> source.size() == 1 ? source : null;
      case "QuantizeLinear", "DequantizeLinear" ->
          new Constant(Protos.FLOAT, source.shape(), null, true);
      case "Reshape" -> reshape(source, constants.get(Protos.input(node, 1)));
      default -> null;
    };
  }

  private static @Nullable Constant reshape(Constant source, @Nullable Constant target) {
    if (target == null || target.values() == null) return null;
    long[] shape = Arrays.stream(target.read()).mapToLong(n -> (long) n).toArray();
    long known = Math.abs(Tensor.size(shape));
    if (known == 0) return null;
    long[] filled = Arrays.stream(shape).map(n -> n < 0 ? source.size() / known : n).toArray();
    return Tensor.size(filled) == source.size() ? source.reshaped(filled) : null;
  }
}
