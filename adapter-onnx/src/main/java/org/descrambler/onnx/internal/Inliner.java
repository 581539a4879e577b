package org.descrambler.onnx.internal;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.FunctionProto;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.descrambler.onnx.internal.runtime.Graphs;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.support.Names;

/** Puts the bodies of a model's local functions in place of their calls. */
final class Inliner {
  private static final int MOST_NODES = 1 << 20;

  private final Map<List<String>, FunctionProto> functions = new HashMap<>();
  private final Set<String> prefixes = new HashSet<>();
  private int made;

  Inliner(ModelProto model) {
    for (FunctionProto each : model.getFunctionsList())
      functions.put(List.of(each.getDomain(), each.getName(), each.getOverload()), each);
  }

  /** The nodes that do what this one does; itself, if it calls nothing. */
  List<NodeProto> inline(NodeProto node) {
    return inline(node, 0);
  }

  private List<NodeProto> inline(NodeProto node, int depth) {
    if (depth > Limits.NESTING || ++made > MOST_NODES)
      throw new InputException(
          "The model's functions call one another without end, or past the limit. Export it without local functions.");
    FunctionProto function =
        functions.get(List.of(node.getDomain(), node.getOpType(), node.getOverload()));
    if (function == null)
      return List.of(
          Graphs.withSubgraphs(
              node, graph -> Graphs.withNodes(graph, inline(graph.getNodeList(), depth))));
    Call call = new Call(node, function, Names.unique(label(node), prefixes) + "/");
    List<NodeProto> body =
        new ArrayList<>(function.getNodeList().stream().map(call::bound).toList());
    for (int i = 0; i < Math.min(function.getOutputCount(), node.getOutputCount()); i++)
      if (!node.getOutput(i).isEmpty()
          && !call.name(function.getOutput(i)).equals(node.getOutput(i)))
        body.add(
            Protos.node("Identity", node.getOutput(i), call.name(function.getOutput(i))).build());
    return inline(body, depth + 1);
  }

  private List<NodeProto> inline(List<NodeProto> nodes, int depth) {
    return nodes.stream().flatMap(node -> inline(node, depth).stream()).toList();
  }

  private static String label(NodeProto node) {
    return node.getName().isEmpty() ? node.getOpType() : node.getName();
  }

  /** One call, which gives the body its names and attributes. */
  private record Call(NodeProto node, FunctionProto function, String prefix) {
    String name(String inner) {
      if (inner.isEmpty()) return inner;
      if (function.getInputList().contains(inner))
        return Protos.input(node, function.getInputList().indexOf(inner));
      int output = function.getOutputList().indexOf(inner);
      return output >= 0 && output < node.getOutputCount() && !node.getOutput(output).isEmpty()
          ? node.getOutput(output)
          : "inlined/" + prefix + inner;
    }

    NodeProto bound(NodeProto inner) {
      return inner.toBuilder()
          .setName(prefix + label(inner))
          .clearInput()
          .addAllInput(inner.getInputList().stream().map(this::name).toList())
          .clearOutput()
          .addAllOutput(inner.getOutputList().stream().map(this::name).toList())
          .clearAttribute()
          .addAllAttribute(
              Graphs.withSubgraphs(inner, this::bound).getAttributeList().stream()
                  .flatMap(this::bound)
                  .toList())
          .build();
    }

    private Stream<AttributeProto> bound(AttributeProto attribute) {
      if (attribute.getRefAttrName().isEmpty()) return Stream.of(attribute);
      return Stream.concat(
              node.getAttributeList().stream(), function.getAttributeProtoList().stream())
          .filter(given -> given.getName().equals(attribute.getRefAttrName()))
          .limit(1)
          .map(given -> given.toBuilder().setName(attribute.getName()).build());
    }

    private GraphProto bound(GraphProto graph) {
      List<NodeProto> nodes = graph.getNodeList().stream().map(this::bound).toList();
      GraphProto.Builder bound = Graphs.withNodes(graph, nodes).toBuilder().clearValueInfo();
      bound.getInputBuilderList().forEach(input -> input.setName(name(input.getName())));
      bound.getOutputBuilderList().forEach(output -> output.setName(name(output.getName())));
      bound.getInitializerBuilderList().forEach(tensor -> tensor.setName(name(tensor.getName())));
      return bound.build();
    }
  }
}
