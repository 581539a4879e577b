package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import ai.onnxruntime.OrtSession.SessionOptions.OptLevel;
import ai.onnxruntime.TensorInfo;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * A graph in two parts: what some variable tensors do not reach, which runs once for each call of a
 * round, and the rest, which runs in every round.
 */
final class SplitSession implements GraphRunner {
  /** Past this many values, the first part runs again instead of being kept. */
  private static final long MOST_KEPT = 1 << 26;

  private static final String PREFIX = "descrambler/trial/";
  private final RunnableModel model;
  private final int threads;
  private final List<String> outputs = new ArrayList<>();
  private final List<NodeProto> later = new ArrayList<>();
  private final List<String> frontier;
  private final InputLayout layout;

  /** Null if the second part reads the inputs as they come. */
  private final @Nullable Session first;

  private final List<Frontier> kept = new ArrayList<>();
  private final Map<String, OnnxTensor> variables = new HashMap<>();
  private @Nullable NativeSession second;
  private long keptValues;
  private int call;

  /** The tensors between the parts, and how to free them. */
  private record Frontier(Map<String, OnnxTensor> tensors, Runnable release) {}

  SplitSession(RunnableModel model, Set<String> variable, List<String> wanted, int threads) {
    this.model = model;

    this.threads = threads;
    GraphProto.Builder graph = model.graph().toBuilder();
    layout = InputLayout.of(model.graph());
    List<String> inputs = layout.names();
    Set<String> fed = Graphs.reached(model.graph(), inputs);
    // Only tensors can pass between the parts, so whatever is made of a sequence belongs to the
    // second.
    Stream<String> containers =
        model.graph().getNodeList().stream()
            .filter(SplitSession::makesAContainer)
            .flatMap(node -> node.getOutputList().stream());
    Set<String> changing =
        Graphs.reached(model.graph(), Stream.concat(variable.stream(), containers).toList());
    for (NodeProto node : Graphs.upTo(model.graph(), wanted).getNodeList())
      if (node.getOutputList().stream().anyMatch(changing::contains)
          || node.getOutputList().stream().noneMatch(fed::contains)) later.add(node);
    for (String name : wanted) {
      outputs.add(PREFIX + "out" + outputs.size());
      later.add(Protos.node("Identity", outputs.get(outputs.size() - 1), name).build());
    }
    frontier =
        later.stream()
            .flatMap(node -> Protos.reads(node).stream())
            .distinct()
            .filter(name -> fed.contains(name) && !changing.contains(name))
            .toList();
    // A copy, since a tensor may be an input itself, whose buffer the next call reuses.
    frontier.forEach(name -> graph.addNode(Protos.node("Identity", PREFIX + name, name)));
    boolean direct =
        inputs.containsAll(frontier)
            && layout.widened(model.graph()).getNodeCount() == model.graph().getNodeCount();
    List<String> copies = frontier.stream().map(PREFIX::concat).toList();
    first =
        direct ? null : new Session(model.with(graph.build()), copies, threads, OptLevel.ALL_OPT);
  }

  private static boolean makesAContainer(NodeProto node) {
    return Protos.op(node).matches("Sequence(Construct|Empty)|SplitToSequence|Optional")
        || Protos.innerNodes(node).anyMatch(SplitSession::makesAContainer);
  }

  /** Starts a round, whose calls must bring the same inputs as those of the first. */
  void round(Map<String, Tensor> values) {
    call = 0;
    variables.values().forEach(OnnxTensor::close);
    variables.clear();
    values.forEach((name, value) -> variables.put(name, wrap(value)));
  }

  private static OnnxTensor wrap(Tensor tensor) {
    try {
      return Session.wrap(tensor);
    } catch (OrtException e) {
      throw Session.cannotRun(e);
    }
  }

  @Override
  public InputLayout layout() {
    return layout;
  }

  @Override
  public List<Tensor> run(List<Tensor> inputs) {
    if (call++ < kept.size()) return finish(kept.get(call - 1));
    Frontier started = start(inputs);
    if (keptValues > MOST_KEPT) {
      try {
        return finish(started);
      } finally {
        started.release().run();
      }
    }
    kept.add(started);
    keptValues +=
        started.tensors().values().stream()
            .mapToLong(tensor -> tensor.getInfo().getNumElements())
            .sum();
    return finish(started);
  }

  private Frontier start(List<Tensor> inputs) {
    Map<String, OnnxTensor> tensors = new HashMap<>();
    if (first == null) {
      for (int i = 0; i < inputs.size(); i++) {
        Input input = layout.inputs().get(i);
        tensors.put(input.name(), wrap(inputs.get(i).copy(input.type())));
      }
      return new Frontier(tensors, () -> tensors.values().forEach(OnnxTensor::close));
    }
    OrtSession.Result started = first.start(inputs);
    for (String name : frontier) {
      if (!(started.get(PREFIX + name).orElseThrow() instanceof OnnxTensor tensor)) {
        started.close();
        throw new InputException("\"%s\" passes the layer by, and is not a tensor.", name);
      }
      tensors.put(name, tensor);
    }
    return new Frontier(tensors, started::close);
  }

  private List<Tensor> finish(Frontier started) {
    Map<String, OnnxTensor> fed = new HashMap<>(started.tensors());
    fed.putAll(variables);
    if (second == null) second = open(fed);
    fed.keySet().retainAll(second.session().getInputNames());
    try (OrtSession.Result result = second.session().run(fed)) {
      return Session.copies(result, outputs);
    } catch (OrtException e) {
      throw Session.cannotRun(e);
    }
  }

  /** Only a first run shows the types of the tensors between the parts. */
  private NativeSession open(Map<String, OnnxTensor> fed) {
    GraphProto.Builder graph = Graphs.withNodes(model.graph(), later).toBuilder().clearInput();
    for (Map.Entry<String, OnnxTensor> input : fed.entrySet()) {
      TensorInfo info = input.getValue().getInfo();
      // Java's own types lack the unsigned ones.
      String name = info.onnxType.name().replace("ONNX_TENSOR_ELEMENT_DATA_TYPE_", "");
      int type = TensorProto.DataType.valueOf(name).getNumber();
      long[] free = LongStream.of(info.getShape()).map(length -> Input.FREE).toArray();
      graph.addInput(Protos.value(input.getKey(), type, free));
    }
    GraphProto part = Graphs.upTo(graph.build(), outputs);
    return NativeSession.of(model.with(part), threads, OptLevel.ALL_OPT);
  }

  @Override
  public void close() {
    kept.forEach(each -> each.release().run());
    variables.values().forEach(OnnxTensor::close);
    if (first != null) first.close();
    if (second != null) second.close();
  }
}
