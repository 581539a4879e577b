package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ExportOptions;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Probe;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Carries out edits on a copy of a graph. Every tensor that keeps its value keeps its name. */
final class GraphEditor {
  private static final long LARGEST_INLINE_MODEL = 2_000_000_000L;
  private static final int SMALLEST_EXTERNAL_TENSOR = 1024;

  private final GraphIndex graph;
  private final Map<String, DenseFinder.Found> dense;
  private final ExternalData external;
  private final ExportOptions options;
  private final List<NodeProto.Builder> nodes;
  private final Map<Integer, NodeProto> ahead = new HashMap<>();
  private final Map<Integer, NodeProto> behind = new HashMap<>();
  private final Map<String, TensorProto> initializers = new LinkedHashMap<>();
  private final Set<String> written = new HashSet<>();
  private final Set<String> released = new HashSet<>();
  private final Set<String> names = new HashSet<>();

  GraphEditor(
      GraphIndex graph,
      Map<String, DenseFinder.Found> dense,
      ExternalData external,
      ExportOptions options) {
    this.options = options;
    this.graph = graph;
    this.dense = dense;
    this.external = external;
    GraphProto original = graph.model().getGraph();
    nodes = original.getNodeList().stream().map(NodeProto::toBuilder).toList();
    original.getInitializerList().forEach(tensor -> initializers.put(tensor.getName(), tensor));
    names.addAll(dense.keySet());
    collectNames(original);
  }

  private void collectNames(GraphProto scope) {
    scope.getInputList().forEach(input -> names.add(input.getName()));
    scope.getInitializerList().forEach(tensor -> names.add(tensor.getName()));
    scope.getSparseInitializerList().forEach(tensor -> names.add(tensor.getValues().getName()));
    for (NodeProto node : scope.getNodeList()) {
      names.add(node.getName());
      names.addAll(node.getOutputList());
      Protos.subgraphs(node).forEach(this::collectNames);
    }
  }

  ModelWriter.Written write(List<Edit> edits, String provenance, Path file) throws IOException {
    // Names made up from positions would shift with the inserted nodes.
    dense.forEach((name, found) -> nodes.get(found.affine().node()).setName(name));
    Map<String, String> outputs = new HashMap<>();
    Map<String, String> inputs = new HashMap<>();
    for (Edit edit : edits) {
      DenseNodes affine = requireNonNull(dense.get(edit.layer())).affine();
      apply(edit, affine);
      outputs.put(edit.layer(), nodes.get(affine.lastNode()).getOutput(0));
      inputs.put(edit.layer(), nodes.get(affine.node()).getInput(1 - affine.weightSlot()));
    }
    GraphProto.Builder edited = assemble();
    for (Probe signal : options.exposed()) {
      String name =
          requireNonNull(
              (signal.point() == Probe.Point.PRE ? outputs : inputs).get(signal.layer()));
      edited.addOutput(
          ExposedSignals.declaration(
              graph, requireNonNull(dense.get(signal.layer())).affine(), signal.point(), name));
    }
    ModelProto original = graph.model();
    Set<String> keys = new HashSet<>();
    original.getMetadataPropsList().forEach(entry -> keys.add(entry.getKey()));
    ModelProto model =
        original.toBuilder()
            .setGraph(edited)
            .addMetadataProps(Protos.entry(Names.unique("descrambler", keys), provenance))
            .clearTrainingInfo()
            .build();
    boolean huge =
        initializers.values().stream().mapToLong(TensorProto::getSerializedSize).sum()
            > LARGEST_INLINE_MODEL;
    if (huge || !external.files().isEmpty()) {
      Predicate<TensorProto> movesOut =
          tensor ->
              (huge || written.contains(tensor.getName()))
                  && tensor.getRawData().size() >= SMALLEST_EXTERNAL_TENSOR;
      model = external.copy(model, movesOut, file.resolveSibling(file.getFileName() + ".data"));
    }
    try (OutputStream out = Files.newOutputStream(file)) {
      model.writeTo(out);
    }
    boolean trains = original.getTrainingInfoCount() > 0;
    return new ModelWriter.Written(
        outputs, inputs, trains ? Messages.dropped("The model's training state") : List.of());
  }

  private void apply(Edit edit, DenseNodes affine) {
    NodeProto.Builder node = nodes.get(affine.node());
    boolean factored = options.kind() == ExportOptions.Kind.REDUCED;
    // A factored convolution hands its kernel to the layer before it.
    List<AttributeProto> kept =
        Protos.without(node.build(), "alpha", "beta", factored ? "kernel_shape" : "")
            .getAttributeList();
    node.clearAttribute().addAllAttribute(kept);
    String layer = edit.layer();
    replace(affine.node(), affine.weightSlot(), layer + ".weight", affine.store(edit.weights()));
    if (edit.bias() != null)
      replace(
          affine.biasNode(), affine.biasSlot(), layer + ".bias", affine.store(edit.bias(), graph));
    if (edit.before() != null) {
      String name = factored ? Names.components(layer, names) : Names.mapBefore(layer, names);
      String signal =
          factored ? Names.unique(name + "_output", names) : Names.descrambledInput(layer, names);
      boolean inColumns = affine.readsColumns(graph);
      ahead.put(
          affine.node(), map(name, edit.before(), affine, inColumns, affine.input(graph), signal));
      node.setInput(1 - affine.weightSlot(), signal);
    }
    if (edit.after() != null) {
      String signal = Names.descrambled(layer, names);
      String name = Names.mapAfter(layer, names);
      boolean inColumns = affine.kind() == DenseNodes.Kind.COLUMNS;
      nodes.get(affine.lastNode()).setOutput(0, signal);
      behind.put(
          affine.lastNode(), map(name, edit.after(), affine, inColumns, signal, affine.output()));
    }
    if (edit.order() == null) return;
    for (ActivationNodes.Parameter parameter :
        requireNonNull(dense.get(layer)).activation().parameters()) {
      String name = graph.node(parameter.node()).getInput(parameter.slot());
      Constant old = requireNonNull(graph.constant(name));
      TensorProto value = Protos.tensor("", old.type(), old.shape(), edit.reordered(old.read()));
      replace(parameter.node(), parameter.slot(), name + "_reordered", value);
    }
  }

  /**
   * The matrix is stored as the node needs it: optimisers have mis-folded Transpose into square
   * Gemms.
   */
  private NodeProto map(
      String name, DMatrixRMaj map, DenseNodes beside, boolean inColumns, String from, String to) {

    String matrix = Names.unique(name + ".weight", names);
    boolean convolution = beside.kind().isConvolution();
    DMatrixRMaj stored = convolution || inColumns ? map : CommonOps_DDRM.transpose(map, null);
    long[] shape = beside.shapeOf(stored);
    // A square map acts at each position.
    if (convolution && map.numRows == map.numCols)
      shape = LongStream.range(0, shape.length).map(axis -> axis < 2 ? map.numRows : 1).toArray();
    store(matrix, Protos.tensor("", beside.stored().type(), shape, stored.data));
    NodeProto.Builder node = Protos.node(convolution ? "Conv" : "MatMul", to, from, matrix);
    if (inColumns && !convolution) node = Protos.node("MatMul", to, matrix, from);
    String doc =
        switch (options.kind()) {
          case ROTATED -> DenseFinder.FIXED;
          case STRETCHED -> DenseFinder.FIXED_INVERTIBLE;
          case REDUCED -> "Principal components of the next layer's signal, added by Descrambler.";
        };
    return node.setName(name).setDocString(doc).build();
  }

  /**
   * Changes an initializer in place if only this input reads it, and otherwise gives the input its
   * own.
   */
  private void replace(int node, int slot, String freshName, TensorProto value) {
    String old = graph.node(node).getInput(slot);
    boolean own =
        initializers.containsKey(old)
            && graph.consumers(old).size() == 1
            && !graph.isOutput(old)
            && Collections.frequency(graph.node(node).getInputList(), old) == 1;
    String name = own ? old : Names.unique(freshName, names);
    if (!own) released.add(old);
    store(name, value);
    nodes.get(node).setInput(slot, name);
  }

  private void store(String name, TensorProto value) {
    initializers.put(name, value.toBuilder().setName(name).build());
    written.add(name);
  }

  /** Puts the graph together, without the constants that the edits left unread. */
  private GraphProto.Builder assemble() {
    GraphProto original = graph.model().getGraph();
    Set<String> read = new HashSet<>();
    original.getOutputList().forEach(output -> read.add(output.getName()));
    Deque<NodeProto> kept = new ArrayDeque<>();
    for (int i = nodes.size() - 1; i >= 0; i--) {
      for (NodeProto node :
          Stream.of(behind.get(i), nodes.get(i).build(), ahead.get(i))
              .filter(Objects::nonNull)
              .toList()) {
        boolean dead =
            node.getOutputCount() == 1
                && released.contains(node.getOutput(0))
                && !read.contains(node.getOutput(0));
        (dead ? released : read).addAll(Protos.reads(node));
        if (!dead) kept.addFirst(node);
      }
    }
    released.removeAll(read);
    initializers.keySet().removeAll(released);
    Set<String> unlisted = new TreeSet<>(written);
    original.getInputList().forEach(input -> unlisted.remove(input.getName()));
    GraphProto.Builder edited =
        original.toBuilder()
            .clearNode()
            .addAllNode(kept)
            .clearInitializer()
            .addAllInitializer(initializers.values())
            .clearSparseInitializer()
            .addAllSparseInitializer(
                original.getSparseInitializerList().stream()
                    .filter(sparse -> !released.contains(sparse.getValues().getName()))
                    .toList())
            .clearInput()
            .addAllInput(declarations(original.getInputList()))
            .clearValueInfo()
            .addAllValueInfo(declarations(original.getValueInfoList()));
    // Below IR 4, every initializer must be an input too.
    if (graph.model().getIrVersion() < 4)
      unlisted.forEach(name -> edited.addInput(declaration(name)));
    return edited;
  }

  private List<ValueInfoProto> declarations(List<ValueInfoProto> values) {
    return values.stream()
        .filter(value -> !released.contains(value.getName()))
        .map(value -> written.contains(value.getName()) ? declaration(value.getName()) : value)
        .toList();
  }

  private ValueInfoProto declaration(String name) {
    TensorProto tensor = requireNonNull(initializers.get(name));
    return Protos.value(name, tensor.getDataType(), Protos.shape(tensor));
  }
}
