package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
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
  private final ModelProto model;
  private final @Nullable Path folder;
  private final int threads;
  private final List<String> outputs = new ArrayList<>();
  private final List<NodeProto> later = new ArrayList<>();
  private final List<String> frontier;
  private final Session first;
  private final List<OrtSession.Result> kept = new ArrayList<>();
  private final Map<String, OnnxTensor> variables = new HashMap<>();
  private @Nullable NativeSession second;
  private long keptValues;
  private int call;

  SplitSession(
      ModelProto model,
      Set<String> variable,
      List<String> wanted,
      @Nullable Path folder,
      int threads) {
    this.model = model;
    this.folder = folder;
    this.threads = threads;
    GraphProto.Builder graph = model.getGraph().toBuilder();
    Set<String> fed =
        Graphs.reached(
            model.getGraph(),
            InputLayout.of(model.getGraph()).inputs().stream().map(Input::name).toList());
    Set<String> changing = Graphs.reached(model.getGraph(), variable);
    for (NodeProto node : Graphs.upTo(model.getGraph(), wanted).getNodeList())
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
    first =
        new Session(
            model.toBuilder().setGraph(graph).build(),
            frontier.stream().map(PREFIX::concat).toList(),
            folder,
            threads,
            OrtSession.SessionOptions.OptLevel.ALL_OPT);
  }

  /** Starts a round, whose calls must bring the same inputs as those of the first. */
  void round(Map<String, Tensor> values) {
    call = 0;
    variables.values().forEach(OnnxTensor::close);
    variables.clear();
    try {
      for (Map.Entry<String, Tensor> value : values.entrySet())
        variables.put(value.getKey(), Session.wrap(value.getValue()));
    } catch (OrtException e) {
      throw Session.cannotRun(e);
    }
  }

  @Override
  public InputLayout layout() {
    return first.layout();
  }

  @Override
  public List<Tensor> run(List<Tensor> inputs) {
    if (call++ < kept.size()) return finish(kept.get(call - 1));
    OrtSession.Result started = first.start(inputs);
    if (keptValues > MOST_KEPT) {
      try (started) {
        return finish(started);
      }
    }
    kept.add(started);
    keptValues +=
        tensors(started).values().stream()
            .mapToLong(tensor -> tensor.getInfo().getNumElements())
            .sum();
    return finish(started);
  }

  private Map<String, OnnxTensor> tensors(OrtSession.Result started) {
    Map<String, OnnxTensor> tensors = new HashMap<>();
    for (String name : frontier) {
      if (!(started.get(PREFIX + name).orElseThrow() instanceof OnnxTensor tensor))
        throw new InputException("\"" + name + "\" passes the layer by, and is not a tensor.");
      tensors.put(name, tensor);
    }
    return tensors;
  }

  private List<Tensor> finish(OrtSession.Result started) {
    Map<String, OnnxTensor> fed = tensors(started);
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
    GraphProto.Builder graph =
        model.getGraph().toBuilder().clearNode().addAllNode(later).clearInput();
    fed.forEach(
        (name, tensor) -> {
          int type = TensorProto.DataType.valueOf(tensor.getInfo().type.name()).getNumber();
          graph.addInput(
              Protos.value(
                  name,
                  type,
                  LongStream.of(tensor.getInfo().getShape()).map(length -> Input.FREE).toArray()));
        });
    return NativeSession.of(
        model.toBuilder().setGraph(Graphs.upTo(graph.build(), outputs)),
        folder,
        threads,
        OrtSession.SessionOptions.OptLevel.ALL_OPT);
  }

  @Override
  public void close() {
    kept.forEach(OrtSession.Result::close);
    variables.values().forEach(OnnxTensor::close);
    first.close();
    if (second != null) second.close();
  }
}
