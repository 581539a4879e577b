package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/** Trials on a graph, in which the layers' weights and shifts become inputs. */
public final class GraphTrials implements Trials {
  /**
   * Where a dense layer is in a graph.
   *
   * @param swap points the nodes that read its weights at a new name
   * @param sums its Wx + b, one for each call
   */
  public record Layer(
      BiFunction<NodeProto, String, NodeProto> swap, List<String> sums, Layout layout) {}

  /** How a layer's nodes take its weights, and something to add to its signal. */
  public record Layout(ElementType type, long[] weights, boolean transposed, long[] shift) {}

  private final List<Layer> layers;
  private final List<Batch> batches;
  private final SplitSession session;
  private final GraphPropagator propagator;

  /** The model, where its external data is, and the tensors to return. */
  public record Target(ModelProto model, @Nullable Path folder, List<String> answers) {}

  public GraphTrials(Target target, List<Layer> layers, List<Batch> batches, int threads) {
    this.layers = layers;
    this.batches = batches;
    List<NodeProto> nodes = target.model().getGraph().getNodeList();
    Set<String> variable = new HashSet<>();
    for (int i = 0; i < layers.size(); i++) {
      nodes = opened(nodes, layers.get(i), i);
      variable.addAll(List.of(weights(i), shift(i)));
    }
    GraphProto.Builder graph = target.model().getGraph().toBuilder().clearNode().addAllNode(nodes);
    session =
        new SplitSession(
            target.model().toBuilder().setGraph(graph).build(),
            variable,
            target.answers(),
            target.folder(),
            threads);
    propagator =
        new GraphPropagator(
            target.answers().stream().map(GraphPropagator.Reading::shaped).toList(), session);
  }

  private static String weights(int layer) {
    return "descrambler/weights" + layer;
  }

  private static String shift(int layer) {
    return "descrambler/shift" + layer;
  }

  private static List<NodeProto> opened(List<NodeProto> nodes, Layer layer, int index) {
    List<NodeProto> opened = new ArrayList<>();
    for (NodeProto node : nodes) {
      NodeProto swapped = layer.swap().apply(node, weights(index));
      if (node.getOutputCount() == 0 || !layer.sums().contains(node.getOutput(0))) {
        opened.add(swapped);
        continue;
      }
      String unshifted = shift(index) + "/" + node.getOutput(0);
      opened.add(swapped.toBuilder().setOutput(0, unshifted).build());
      opened.add(Protos.node("Add", node.getOutput(0), unshifted, shift(index)).build());
    }
    return opened;
  }

  @Override
  public List<List<Tensor>> run(List<Change> changes) {
    Map<String, Tensor> values = new HashMap<>();
    for (int i = 0; i < layers.size(); i++) {
      Layout layout = layers.get(i).layout();
      DMatrixRMaj w = changes.get(i).weights();
      double[] stored = (layout.transposed() ? CommonOps_DDRM.transpose(w, null) : w).data;
      values.put(weights(i), Tensor.of(stored, layout.weights()).copy(layout.type()));
      values.put(shift(i), Tensor.of(changes.get(i).shift(), layout.shift()).copy(layout.type()));
    }
    session.round(values);
    return batches.stream().map(propagator::run).toList();
  }

  @Override
  public void close() {
    propagator.close();
  }
}
