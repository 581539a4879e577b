package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.FunctionProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.onnx.internal.runtime.Session;
import org.descrambler.spi.DenseLayer;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/** Finds the dense layers of a graph, and names and describes them. */
final class DenseFinder {
  /** The doc string of a node that an export added. */
  static final String FIXED = "Fixed orthogonal map added by Descrambler; not trainable.";

  private static final Set<String> WEIGHTED = Set.of("Conv", "ConvTranspose", "LSTM", "GRU", "RNN");
  private static final Set<String> RUNNABLE = Set.of("", "ai.onnx", "ai.onnx.ml", "com.microsoft");

  /** A layer, with its nodes. */
  record Found(DenseLayer layer, Affine affine, Region region) {}

  private DenseFinder() {}

  /** For each tensor that ONNX Runtime cannot compute, the operator to blame. */
  static Map<String, String> uncomputable(GraphIndex graph) {
    Set<String> local =
        graph.model().getFunctionsList().stream()
            .map(FunctionProto::getDomain)
            .collect(Collectors.toSet());
    return graph.downstream(
        node ->
            RUNNABLE.contains(node.getDomain()) || local.contains(node.getDomain())
                ? null
                : Protos.op(node));
  }

  static Map<String, Found> find(
      GraphIndex graph, ExternalData external, @Nullable String modelObstacle) {
    Map<String, String> uncomputable = uncomputable(graph);
    Map<Integer, Affine> layers = new TreeMap<>();
    for (int i = 0; i < graph.size(); i++) {
      Affine affine = Affine.at(graph, i);
      if (affine != null) layers.put(i, affine);
    }
    dropConvolutions(
        graph,
        external,
        layers,
        affine -> modelObstacle == null && !uncomputable.containsKey(affine.output()));
    Set<String> taken = new HashSet<>();
    Map<Integer, String> names = new HashMap<>();
    for (Affine affine : layers.values()) {
      String name = graph.node(affine.node()).getName();
      names.put(
          affine.node(),
          Names.unique(
              name.isEmpty() ? graph.node(affine.node()).getOpType() + "_" + affine.node() : name,
              taken));
    }
    boolean[] hidden = new boolean[graph.size()];
    for (int i = graph.size() - 1; i >= 0; i--) {
      for (String output : graph.node(i).getOutputList()) {
        for (int reader : graph.consumers(output))
          hidden[i] |=
              hidden[reader]
                  || (layers.containsKey(reader) && !isFixed(graph, reader))
                  || WEIGHTED.contains(graph.node(reader).getOpType());
      }
    }
    Map<String, Found> found = new LinkedHashMap<>();
    for (Affine affine : layers.values()) {
      Region region = new Region(graph, affine, layers);
      String obstacle =
          modelObstacle != null ? modelObstacle : obstacle(graph, affine, uncomputable);
      DenseLayer.Builder layer =
          DenseLayer.named(
                  requireNonNull(names.get(affine.node())), affine.inputs(), affine.outputs())
              .activation(region.steps())
              .hidden(hidden[affine.node()])
              .obstacle(obstacle)
              .next(
                  region.next().stream().map(next -> names.get(next.node())).toList(),
                  region.exclusive());
      if (affine.obstacle() == null)
        layer.parameters(
            () -> affine.weights(graph), affine.biasNode() < 0 ? null : () -> affine.bias(graph));
      DenseLayer built = layer.build();
      found.put(built.name(), new Found(built, affine, region));
    }
    return found;
  }

  private static @Nullable String obstacle(
      GraphIndex graph, Affine affine, Map<String, String> uncomputable) {
    if (affine.obstacle() != null) return affine.obstacle();
    if (isFixed(graph, affine.node())) return DenseLayer.FIXED_MAP;
    if (!uncomputable.containsKey(affine.output())) return null;
    return "it follows the custom operator %s, which ONNX Runtime cannot run; export the model with standard operators"
        .formatted(uncomputable.get(affine.output()));
  }

  private static boolean isFixed(GraphIndex graph, int node) {
    return graph.node(node).getDocString().equals(FIXED);
  }

  /**
   * A convolution is a dense layer, as MATLAB writes them, only if its kernel covers its whole
   * input.
   */
  private static void dropConvolutions(
      GraphIndex graph,
      ExternalData external,
      Map<Integer, Affine> layers,
      Predicate<Affine> runnable) {
    List<Affine> convolutions =
        layers.values().stream().filter(affine -> affine.kind() == Affine.Kind.CHANNELS).toList();
    List<Affine> candidates =
        convolutions.stream()
            .filter(runnable)
            .filter(
                affine -> {
                  NodeProto node = graph.node(affine.node());
                  return Protos.integer(node, "group", 1) == 1
                      && Protos.integers(node, "pads").stream().allMatch(pad -> pad == 0)
                      && Protos.integers(node, "dilations").stream().allMatch(step -> step == 1)
                      && (Protos.find(node, "auto_pad").stream()
                              .noneMatch(mode -> mode.getS().toStringUtf8().startsWith("SAME"))
                          || affine.inputs() == affine.stored().shape()[1]);
                })
            .toList();
    Map<String, long[]> shapes =
        candidates.isEmpty()
            ? Map.of()
            : Session.shapes(
                graph.model(),
                candidates.stream().map(affine -> affine.input(graph)).distinct().toList(),
                external.folder());
    for (Affine affine : convolutions) {
      long[] kernel = affine.stored().shape();
      long[] input = shapes.getOrDefault(affine.input(graph), new long[0]);
      boolean covers =
          candidates.contains(affine)
              && input.length == kernel.length
              && Arrays.equals(input, 2, input.length, kernel, 2, kernel.length);
      if (!covers) layers.remove(affine.node());
    }
  }
}
