package org.descrambler.internal.evaluate;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.MemoryPlan;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tensor;

/**
 * Runs a job's model. One session gives the first output and what each tapped layer receives, and
 * serves the schema, the tests against chance and the baseline; what it has given is remembered, so
 * that no batch runs twice. Thread-safe.
 */
public final class ModelEvaluator {
  private static final long MOST_REMEMBERED = 1 << 23;

  private record Request(String output, Batch batch) {}

  private record Session(List<Probe> probes, Optional<String> output) {}

  private final Job job;
  private final List<Probe> layerInputs;
  private final Optional<String> firstOutput;
  private final Map<Session, ActivationPropagator> sessions = new HashMap<>();
  private final Map<Request, Tensor> remembered = new HashMap<>();
  private long rememberedValues;
  private int users;

  public ModelEvaluator(Job job) {
    this.job = job;
    layerInputs =
        job.plan().sites().stream()
            .map(site -> site.readers().get(0))
            .filter(layer -> layer.signalObstacle().isEmpty())
            .map(layer -> new Probe(layer.name(), Probe.Point.INPUT))
            .distinct()
            .toList();
    firstOutput = job.network().answers().stream().map(Answer::name).findFirst();
  }

  public Job job() {
    return job;
  }

  /**
   * Does some work, and then closes the sessions unless other work still uses them. Later work
   * opens them again.
   */
  public <T> T using(Supplier<T> work) {
    hold();
    try {
      return work.get();
    } finally {
      release();
    }
  }

  /** Keeps the sessions open until a matching {@link #release}. */
  public synchronized void hold() {
    users++;
  }

  public synchronized void release() {
    if (--users > 0) return;
    sessions.values().forEach(ActivationPropagator::close);
    sessions.clear();
    remembered.clear();
    rememberedValues = 0;
  }

  /** That of a sample which gives one signal at each layer. */
  public RunBudget budget() {
    return new RunBudget((double) MemoryPlan.denseWeights(job.network()));
  }

  /** The model's outputs of real numbers, and then those of integers. */
  public static List<Answer> answers(Network network) {
    return Stream.concat(network.answers().stream(), network.integerAnswers().stream()).toList();
  }

  /** The output of this name, or else the dense layer. */
  public Answer answer(String name) {
    return answers(job.network()).stream()
        .filter(answer -> answer.name().equals(name))
        .findFirst()
        .orElse(new Answer(name, List.of()));
  }

  /** How many signals one sample gives, at each tap that can be read. */
  public synchronized List<Integer> signalCounts(Batch one) {
    if (layerInputs.isEmpty()) return List.of();
    Batch unmasked = new Batch(one.inputs(), Map.of(), one.normalised());
    return session(firstOutput, true).run(unmasked).stream()
        .limit(layerInputs.size())
        .map(Tensor::rows)
        .toList();
  }

  /** An output of the model, or Wx + b of the dense layer of that name. */
  public synchronized Tensor output(String name, Batch batch) {
    Tensor known = remembered.get(new Request(name, batch));
    return known != null ? known : remember(name, batch, run(name, batch));
  }

  /** The same from a run of its own, which is not remembered. */
  public synchronized Tensor run(String name, Batch batch) {
    return last(session(Optional.of(name), firstOutput.equals(Optional.of(name))).run(batch));
  }

  /**
   * The same for one of many runs, for which copying the inputs of several layers would cost more
   * than another session.
   */
  synchronized Tensor runOften(String name, Batch batch) {
    return layerInputs.size() > 1
        ? last(session(Optional.of(name), false).run(batch))
        : run(name, batch);
  }

  /** Wx + b of a dense layer, even if an output has its name. */
  synchronized Tensor sums(String layer, Batch batch) {
    return last(session(List.of(new Probe(layer, Probe.Point.PRE)), Optional.empty()).run(batch));
  }

  /** What a layer receives, if a tap's weights are its own. */
  synchronized Optional<Tensor> layerInput(DenseLayer layer, Batch batch) {
    int index = layerInputs.indexOf(new Probe(layer.name(), Probe.Point.INPUT));
    return index < 0
        ? Optional.empty()
        : Optional.of(session(firstOutput, true).run(batch).get(index));
  }

  /** What the tapped layers receive from some samples. */
  synchronized LayerInputs layerInputs(List<Batch> batches) {
    return new LayerInputs(
        job,
        layerInputs,
        batches,
        batch -> {
          List<Tensor> tensors = session(firstOutput, true).run(batch);
          firstOutput.ifPresent(name -> remember(name, batch, last(tensors)));
          return tensors;
        });
  }

  /** Reads other signals, on a session that ends with the call. */
  public void signals(List<Probe> probes, List<Batch> batches, Consumer<List<Tensor>> reader) {
    if (probes.isEmpty()) return;
    try (ActivationPropagator session = job.network().signals(probes, job.settings().threads)) {
      batches.forEach(batch -> reader.accept(session.run(batch)));
    }
  }

  /** A propagator that gives the probes' tensors, and then an output's or a dense layer's. */
  public static ActivationPropagator open(
      Network network, List<Probe> probes, String output, int threads) {
    if (answers(network).stream().map(Answer::name).anyMatch(output::equals))
      return network.signals(probes, output, threads);
    return network.signals(
        Stream.concat(probes.stream(), Stream.of(new Probe(output, Probe.Point.PRE))).toList(),
        threads);
  }

  private ActivationPropagator session(Optional<String> output, boolean withLayerInputs) {
    return session(withLayerInputs ? layerInputs : List.of(), output);
  }

  private ActivationPropagator session(List<Probe> probes, Optional<String> output) {
    if (users == 0) throw new IllegalStateException("Nothing would close this session");
    int threads = job.settings().threads;
    return sessions.computeIfAbsent(
        new Session(probes, output),
        key ->
            output.isPresent()
                ? open(job.network(), probes, output.get(), threads)
                : job.network().signals(probes, threads));
  }

  private Tensor remember(String name, Batch batch, Tensor output) {
    rememberedValues += output.size();
    if (rememberedValues <= MOST_REMEMBERED) remembered.put(new Request(name, batch), output);
    return output;
  }

  private static Tensor last(List<Tensor> tensors) {
    return tensors.get(tensors.size() - 1);
  }
}
