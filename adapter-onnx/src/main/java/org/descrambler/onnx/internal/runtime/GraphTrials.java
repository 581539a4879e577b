package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;

/** Trials on a graph, in which the layers' weights and shifts become inputs. */
final class GraphTrials implements Trials {
  private final List<GraphLayer> layers;
  private final List<Batch> batches;
  private final SplitSession session;
  private final GraphPropagator propagator;

  /** Takes the names of the tensors to return as answers. */
  GraphTrials(
      RunnableModel model,
      List<String> answers,
      List<GraphLayer> layers,
      List<Batch> batches,
      int threads) {
    this.layers = layers;
    this.batches = batches;
    List<NodeProto> nodes = model.graph().getNodeList();
    Set<String> variable = new HashSet<>();
    for (int i = 0; i < layers.size(); i++) {
      nodes = opened(nodes, layers.get(i), i);
      variable.addAll(List.of(weights(i), shift(i)));
    }
    RunnableModel opened = model.with(Graphs.withNodes(model.graph(), nodes));
    session = new SplitSession(opened, variable, answers, threads);
    propagator =
        new GraphPropagator(
            answers.stream().map(GraphPropagator.Reading::shaped).toList(), 0, session);
  }

  private static String weights(int layer) {
    return "descrambler/weights" + layer;
  }

  private static String shift(int layer) {
    return "descrambler/shift" + layer;
  }

  private static List<NodeProto> opened(List<NodeProto> nodes, GraphLayer layer, int index) {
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
      GraphLayer layer = layers.get(i);
      ElementType type = Protos.realType(layer.type());
      double[] stored = layer.stored(changes.get(i).weights());
      values.put(weights(i), Tensor.of(stored, layer.weightShape()).copy(type));
      values.put(shift(i), Tensor.of(changes.get(i).shift(), layer.shiftShape()).copy(type));
    }
    session.round(values);
    return batches.stream().map(propagator::run).toList();
  }

  @Override
  public void close() {
    propagator.close();
  }
}
