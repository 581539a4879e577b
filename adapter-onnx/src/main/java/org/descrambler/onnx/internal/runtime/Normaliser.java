package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.Tensor;

/** The steps at the start of a graph that only scale and shift each input value. */
final class Normaliser {
  private static final Set<String> SCALING =
      Set.of("Add", "Sub", "Mul", "Div", "BatchNormalization", "ai.onnx.ml.Scaler");
  private static final Set<String> NEUTRAL = Set.of("Identity", "Cast", "Flatten", "Reshape");

  private Normaliser() {}

  /** A propagator that returns each input after those steps, if any input has some. */
  static Optional<ActivationPropagator> of(RunnableModel model) {
    GraphProto graph = model.graph();
    List<Input> inputs = InputLayout.of(graph).inputs();
    Set<String> varying = Graphs.reached(graph, inputs.stream().map(Input::name).toList());
    List<Optional<String>> ends = inputs.stream().map(input -> end(graph, input, varying)).toList();
    List<GraphPropagator.Reading> readings =
        ends.stream().flatMap(Optional::stream).map(GraphPropagator.Reading::whole).toList();
    if (readings.isEmpty()) return Optional.empty();
    GraphPropagator steps = GraphPropagator.of(model, readings, 1);
    return Optional.of(
        new ActivationPropagator() {
          @Override
          public List<Tensor> run(Batch batch) {
            Iterator<Tensor> scaled = steps.run(batch).iterator();
            return IntStream.range(0, ends.size())
                .mapToObj(i -> ends.get(i).isPresent() ? scaled.next() : batch.inputs().get(i))
                .toList();
          }

          @Override
          public void close() {
            steps.close();
          }
        });
  }

  private static Optional<String> end(GraphProto graph, Input input, Set<String> varying) {
    Optional<String> end = Optional.empty();
    if (input.type() == ElementType.INT64) return end;
    // A damaged graph may run in a circle.
    Set<NodeProto> seen = new HashSet<>();
    for (Optional<NodeProto> step = next(graph, input.name(), varying);
        step.isPresent() && seen.add(step.get());
        step = next(graph, step.get().getOutput(0), varying))
      if (SCALING.contains(Protos.op(step.get()))) end = Optional.of(step.get().getOutput(0));
    return end;
  }

  /** The tensor's only reader, if that is such a step. */
  private static Optional<NodeProto> next(GraphProto graph, String tensor, Set<String> varying) {
    List<NodeProto> readers =
        graph.getNodeList().stream().filter(node -> Protos.reads(node).contains(tensor)).toList();
    if (readers.size() != 1) return Optional.empty();
    NodeProto node = readers.get(0);
    String op = Protos.op(node);
    boolean affine =
        node.getOutputCount() > 0
            && node.getInputList().stream().filter(varying::contains).count() == 1
            && (!op.equals("Div") || node.getInput(0).equals(tensor));
    boolean real =
        !op.equals("Cast")
            || Set.of((long) Protos.FLOAT, (long) Protos.DOUBLE)
                .contains(Protos.integer(node, "to", 0));
    return affine && real && (SCALING.contains(op) || NEUTRAL.contains(op))
        ? Optional.of(node)
        : Optional.empty();
  }
}
