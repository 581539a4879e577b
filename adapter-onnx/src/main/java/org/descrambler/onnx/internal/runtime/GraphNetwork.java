package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.descrambler.onnx.internal.runtime.GraphPropagator.Reading;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Network;
import org.descrambler.spi.Output;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Trials;

/** A network that runs as an ONNX graph. A subclass says where in the graph its parts are. */
public abstract class GraphNetwork implements Network {
  protected abstract RunnableModel runnable();

  /** The model whose outputs an export is checked against. */
  protected RunnableModel judged() {
    return runnable();
  }

  protected abstract String outputTensor(Output output);

  protected abstract String answerTensor(String answer);

  protected abstract GraphLayer graphLayer(String name);

  /** Where a probe's signal is, under the layer's own weights. */
  protected abstract Reading reading(Probe probe);

  @Override
  public boolean concurrent() {
    return true;
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, int threads) {
    return probing(runnable(), probes, List.of(), threads);
  }

  @Override
  public ActivationPropagator signals(List<Probe> probes, String answer, int threads) {
    return probing(runnable(), probes, List.of(Reading.shaped(answerTensor(answer))), threads);
  }

  private ActivationPropagator probing(
      RunnableModel model, List<Probe> probes, List<Reading> last, int threads) {
    GraphProto.Builder graph = model.graph().toBuilder();
    List<Reading> readings = new ArrayList<>();
    for (Probe probe : probes) {
      Reading own = reading(probe);
      List<String> tensors = own.tensors();
      if (probe.weights() != null) {
        GraphLayer layer = graphLayer(probe.layer());
        String name = "descrambler/weights" + readings.size();
        TensorProto weights =
            Protos.tensor(name, layer.type(), layer.weightShape(), layer.stored(probe.weights()));
        tensors = Graphs.branch(graph, node -> layer.swap().apply(node, name), weights, tensors);
      }
      readings.add(new Reading(tensors, own.width(), own.trailingAxes()));
    }
    readings.addAll(last);
    return GraphPropagator.of(model.with(graph.build()), readings, probes.size(), threads);
  }

  /** A propagator that returns these tensors of the graph, each as one column. */
  protected final ActivationPropagator tensors(List<String> names) {
    return GraphPropagator.of(runnable(), names.stream().map(Reading::whole).toList(), 1);
  }

  @Override
  public Optional<Trials> trials(List<String> layers, List<Batch> batches, int threads) {
    List<String> answers = answers().stream().map(Answer::name).map(this::answerTensor).toList();
    List<GraphLayer> changed = layers.stream().map(this::graphLayer).toList();
    return Optional.of(new GraphTrials(runnable(), answers, changed, batches, threads));
  }

  @Override
  public Optional<Trials> trials(
      List<String> layers, String read, List<Batch> batches, int threads) {
    List<String> sums = graphLayer(read).sums().subList(0, 1);
    return Optional.of(
        new GraphTrials(
            runnable(), sums, layers.stream().map(this::graphLayer).toList(), batches, threads));
  }

  @Override
  public Optional<ActivationPropagator> normaliser() {
    return Normaliser.of(runnable());
  }

  @Override
  public List<String> saturatingOutputs() {
    GraphProto graph = judged().graph();
    return outputs().stream()
        .filter(output -> saturation(graph, output).isPresent())
        .map(Output::name)
        .toList();
  }

  private Optional<NodeProto> saturation(GraphProto graph, Output output) {
    if (output.standsInFor() != null) return Optional.empty();
    return OutputActivation.step(graph, outputTensor(output));
  }

  @Override
  public ActivationPropagator evaluator() {
    return evaluator(List.of(), List.of());
  }

  @Override
  public ActivationPropagator unsaturatedEvaluator() {
    return evaluator(List.of(), outputs());
  }

  /**
   * The probes' tensors are in the graph that is judged only if that is the one which is tapped.
   */
  @Override
  public ActivationPropagator unsaturatedEvaluator(List<Probe> probes, int threads) {
    return judged().equals(runnable())
        ? evaluator(probes, outputs())
        : Network.super.unsaturatedEvaluator(probes, threads);
  }

  /** Also returns what the last step reads, for each of these outputs that saturates. */
  private ActivationPropagator evaluator(List<Probe> probes, List<Output> undone) {
    RunnableModel model = judged();
    GraphProto.Builder graph = model.graph().toBuilder();
    List<String> tensors = new ArrayList<>(outputs().stream().map(this::outputTensor).toList());
    for (Output output : undone)
      saturation(model.graph(), output)
          .ifPresent(step -> tensors.add(OutputActivation.undo(graph, step)));
    List<Reading> readings = tensors.stream().map(Reading::inColumns).toList();
    int threads = Runtime.getRuntime().availableProcessors();
    return probing(model.with(graph.build()), probes, readings, threads);
  }
}
