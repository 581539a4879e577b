package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.onnx.internal.runtime.Session;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Input;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/** Finds the dense layers of a graph, and names and describes them. */
final class DenseFinder {
  /** The doc string of a node that an export added. */
  static final String FIXED = "Fixed orthogonal map added by Descrambler; not trainable.";

  /** The same where the map is not orthogonal. */
  static final String FIXED_INVERTIBLE =
      "Fixed invertible map added by Descrambler; not trainable.";

  private static final Set<String> WEIGHTED = Set.of("Conv", "ConvTranspose", "LSTM", "GRU", "RNN");

  /** A layer, with its nodes. */
  record Found(DenseLayer layer, DenseNodes affine, ActivationNodes activation) {}

  private DenseFinder() {}

  static Map<String, Found> find(
      GraphIndex graph, Set<String> derived, @Nullable String modelObstacle) {

    Map<Integer, DenseNodes> layers = new TreeMap<>();
    for (int i = 0; i < graph.size(); i++) {
      DenseNodes affine = DenseNodes.at(graph, i);
      if (affine != null) layers.put(i, affine);
    }
    vetConvolutions(graph, layers, modelObstacle == null);
    Set<String> taken = new HashSet<>();
    Map<Integer, String> names = new HashMap<>();
    Function<DenseNodes, DenseLayer.Form> form = affine -> form(graph, affine, derived);
    for (DenseNodes affine : layers.values().stream().sorted(Comparator.comparing(form)).toList()) {
      int node = affine.node();
      names.put(node, Names.unique(Protos.name(graph.node(node), node), taken));
    }
    boolean[] hidden = new boolean[graph.size()];
    for (int i = graph.size() - 1; i >= 0; i--)
      for (String output : graph.node(i).getOutputList())
        for (int reader : graph.consumers(output)) {
          boolean weighted =
              layers.containsKey(reader) || WEIGHTED.contains(graph.node(reader).getOpType());
          hidden[i] |= hidden[reader] || (weighted && !isFixed(graph, reader));
        }
    Map<String, String> afterText = afterText(graph);
    Map<String, Found> found = new LinkedHashMap<>();
    for (DenseNodes affine : layers.values()) {
      ActivationNodes activation = new ActivationNodes(graph, affine, layers);
      String obstacle = modelObstacle != null ? modelObstacle : obstacle(graph, affine);
      DenseLayer.Builder layer =
          DenseLayer.named(
                  requireNonNull(names.get(affine.node())), affine.inputs(), affine.outputs())
              .activation(activation.steps())
              .hidden(hidden[affine.node()])
              .form(form.apply(affine))
              .obstacle(obstacle)
              .signalObstacle(afterText.get(affine.output()))
              .next(
                  activation.next().stream().map(next -> names.get(next.node())).toList(),
                  activation.exclusive());
      if (affine.obstacle() == null)
        layer.parameters(
            () -> affine.weights(graph), affine.biasNode() < 0 ? null : () -> affine.bias(graph));
      DenseLayer built = layer.build();
      found.put(built.name(), new Found(built, affine, activation));
    }
    return found;
  }

  private static @Nullable String obstacle(GraphIndex graph, DenseNodes affine) {
    if (affine.obstacle() != null) return affine.obstacle();
    if (isFixed(graph, affine.node())) return DenseLayer.FIXED_MAP;
    if (graph.isComputable(affine.output())) return null;
    return "it follows the custom operator %s, which ONNX Runtime cannot run; export the model with standard operators"
        .formatted(graph.customOperator(affine.output()));
  }

  private static DenseLayer.Form form(GraphIndex graph, DenseNodes affine, Set<String> derived) {
    if (affine.kind() == DenseNodes.Kind.POINTWISE) return DenseLayer.Form.POINTWISE;
    NodeProto node = graph.node(affine.node());
    return derived.contains(node.getOutput(0))
            || graph.isDerived(node.getInput(affine.weightSlot()))
        ? DenseLayer.Form.DERIVED
        : DenseLayer.Form.PLAIN;
  }

  /** For each tensor that depends on free text, why no samples can give it. */
  private static Map<String, String> afterText(GraphIndex graph) {
    Set<String> texts = new HashSet<>(graph.layout().texts());
    graph.layout().inputs().stream().filter(Input::isText).map(Input::name).forEach(texts::remove);
    return graph.downstream(
        node ->
            node.getInputList().stream()
                .filter(texts::contains)
                .findFirst()
                .map(
                    "it depends on the input \"%s\", which is text that the model does not just look up among categories, so pass no data"
                        ::formatted)
                .orElse(null));
  }

  static boolean isFixed(GraphIndex graph, int node) {
    return List.of(FIXED, FIXED_INVERTIBLE).contains(graph.node(node).getDocString());
  }

  /**
   * A convolution is a dense layer if its kernel covers its whole input, as MATLAB writes them, or
   * is 1x1.
   */
  private static void vetConvolutions(
      GraphIndex graph, Map<Integer, DenseNodes> layers, boolean runnable) {

    List<DenseNodes> convolutions =
        layers.values().stream()
            .filter(affine -> affine.kind() == DenseNodes.Kind.CHANNELS)
            .toList();
    List<DenseNodes> candidates =
        convolutions.stream()
            .filter(affine -> runnable && graph.isComputable(affine.output()))
            .filter(affine -> isPlain(graph.node(affine.node()), affine))
            .toList();
    List<String> inputs = candidates.stream().map(each -> each.input(graph)).distinct().toList();
    Map<String, long[]> shapes =
        inputs.isEmpty() ? Map.of() : Session.shapes(graph.runnable(), inputs);
    for (DenseNodes affine : convolutions) {
      NodeProto node = graph.node(affine.node());
      long[] kernel = affine.stored().shape();
      long[] input = shapes.getOrDefault(affine.input(graph), new long[0]);
      if (candidates.contains(affine)
          && input.length == kernel.length
          && Arrays.equals(input, 2, input.length, kernel, 2, kernel.length)) continue;
      boolean once = Protos.allAre(node, "strides", 1) && Protos.allAre(node, "pads", 0);
      if (affine.inputs() == kernel[1] && Protos.integer(node, "group", 1) == 1)
        layers.put(
            affine.node(),
            affine.as(DenseNodes.Kind.POINTWISE, once ? null : Messages.stridedPointwise()));
      else layers.remove(affine.node());
    }
  }

  private static boolean isPlain(NodeProto node, DenseNodes affine) {
    return Protos.integer(node, "group", 1) == 1
        && Protos.allAre(node, "pads", 0)
        && Protos.allAre(node, "dilations", 1)
        && (!Protos.text(node, "auto_pad").startsWith("SAME")
            || affine.inputs() == affine.stored().shape()[1]);
  }
}
