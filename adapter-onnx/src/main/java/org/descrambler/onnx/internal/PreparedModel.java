package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.OperatorSetIdProto;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.onnx.internal.runtime.Graphs;
import org.descrambler.onnx.internal.runtime.InputLayout;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.support.Names;

/**
 * A model in the form in which its dense layers can be found and edited. Most models have it
 * already.
 *
 * @param asGiven the model with nothing but its nodes sorted, against which an export is checked
 * @param derived the outputs of the nodes that stand in for others
 * @param notes what an export will have in another form
 */
record PreparedModel(
    ModelProto model, ModelProto asGiven, Set<String> derived, List<String> notes) {
  private static final Set<String> PRODUCTS =
      Set.of("Gemm", "MatMul", "Conv", "Einsum", "FusedGemm");

  static PreparedModel of(ModelProto given) {
    List<NodeProto> nodes = given.getGraph().getNodeList();
    List<NodeProto> sorted = NodeOrder.sorted(nodes);
    ModelProto asGiven = sorted.equals(nodes) ? given : with(given, sorted);
    List<String> notes = new ArrayList<>();
    // A name that is made from a position must not follow the node when it moves.
    List<NodeProto> named =
        IntStream.range(0, nodes.size()).mapToObj(i -> named(nodes.get(i), i)).toList();
    ModelProto inlined = with(given, NodeOrder.sorted(named));
    if (given.getFunctionsList().stream()
        .flatMap(function -> function.getNodeList().stream())
        .anyMatch(PreparedModel::multiplies)) {
      inlined = inlined(inlined);
      notes.add("The export has the model's local functions written out in its graph.");
    }
    GraphProto graph = inlined.getGraph();
    Set<String> varying = Graphs.reached(graph, InputLayout.of(graph).names());
    List<NodeProto> plain =
        graph.getNodeList().stream()
            .flatMap(node -> Unfuser.plain(node, varying).stream())
            .toList();
    if (!plain.equals(graph.getNodeList()))
      notes.add(
          "The export has Gemm or MatMul in place of the dense layers that were FusedGemm or Einsum.");
    if (notes.isEmpty())
      return new PreparedModel(sorted.equals(nodes) ? given : inlined, asGiven, Set.of(), notes);
    Set<List<String>> own =
        nodes.stream()
            .filter(node -> node.getOutputCount() > 0)
            .map(node -> List.of(Protos.op(node), node.getOutput(0)))
            .collect(Collectors.toSet());
    Set<String> derived =
        plain.stream()
            .filter(
                node ->
                    node.getOutputCount() > 0
                        && !own.contains(List.of(Protos.op(node), node.getOutput(0))))
            .map(node -> node.getOutput(0))
            .collect(Collectors.toSet());
    return new PreparedModel(with(inlined, plain), asGiven, derived, notes);
  }

  private static NodeProto named(NodeProto node, int position) {
    if (!PRODUCTS.contains(node.getOpType())) return node;
    return node.toBuilder().setName(Protos.name(node, position)).build();
  }

  private static boolean multiplies(NodeProto node) {
    return PRODUCTS.contains(node.getOpType())
        || Protos.innerNodes(node).anyMatch(PreparedModel::multiplies);
  }

  private static ModelProto inlined(ModelProto model) {
    Inliner inliner = new Inliner(model);
    Set<String> names = new HashSet<>();
    // The runtime refuses two nodes of one name.
    List<NodeProto> nodes =
        model.getGraph().getNodeList().stream()
            .flatMap(node -> inliner.inline(node).stream())
            .map(
                node ->
                    node.getName().isEmpty()
                        ? node
                        : node.toBuilder().setName(Names.unique(node.getName(), names)).build())
            .toList();
    ModelProto.Builder flat = with(model, NodeOrder.sorted(nodes)).toBuilder().clearFunctions();
    Set<String> domains =
        model.getOpsetImportList().stream()
            .map(OperatorSetIdProto::getDomain)
            .collect(Collectors.toCollection(HashSet::new));
    model.getFunctionsList().stream()
        .flatMap(function -> function.getOpsetImportList().stream())
        .filter(set -> domains.add(set.getDomain()))
        .forEach(flat::addOpsetImport);
    return flat.build();
  }

  private static ModelProto with(ModelProto model, List<NodeProto> nodes) {
    return model.toBuilder().setGraph(Graphs.withNodes(model.getGraph(), nodes)).build();
  }
}
