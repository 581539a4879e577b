package org.descrambler.internal.export;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Equivalence;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.RowNumbers;
import org.descrambler.internal.evaluate.ModelPair;
import org.descrambler.internal.evaluate.NoiseSamples;
import org.descrambler.internal.gather.NonFiniteRows;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Network;
import org.descrambler.spi.Output;
import org.descrambler.spi.Probe;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;

/** Runs two models side by side. */
public final class EquivalenceCheck {
  private static final int ROWS = 128;
  private static final String STAGE = "Checking equivalence";
  private static final int FIRST_ROWS = 16;
  private static final int MOST_ROWS = 512;
  private static final long BATCH_VALUES = 1 << 23;

  /** The places of two tensors in what the models' evaluators give; -1 where one has none. */
  private record Pair(int ours, int theirs, TensorComparison difference) {}

  private final Network original;
  private final Network other;
  private final Monitor monitor;
  private final List<Output> compared;
  private final List<Pair> pairs = new ArrayList<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private long samples;

  /** A model's own outputs pair by position, so that formats can differ; stand-ins pair by name. */
  private EquivalenceCheck(Network original, Network other, Monitor monitor) {
    this.original = original;
    this.other = other;
    this.monitor = monitor;
    compared = original.outputs();
    List<Output> theirs = other.outputs();
    Deque<Integer> own =
        IntStream.range(0, theirs.size())
            .filter(i -> theirs.get(i).standsInFor() == null)
            .boxed()
            .collect(Collectors.toCollection(ArrayDeque::new));
    if (own.size() != compared.stream().filter(output -> output.standsInFor() == null).count())
      notes.add("The models have different numbers of outputs.");
    for (int i = 0; i < compared.size(); i++) pair(i, partner(compared.get(i), theirs, own));
    if (!own.isEmpty()) pair(-1, own.pop());
  }

  private int partner(Output output, List<Output> theirs, Deque<Integer> own) {
    if (output.standsInFor() == null) return own.isEmpty() ? -1 : own.pop();
    notes.add(output.standsInFor());
    if (theirs.contains(output)) return theirs.indexOf(output);
    return theirs.stream().map(Output::name).toList().indexOf(output.name());
  }

  /** Outputs that saturate in both models are compared before their last step too. */
  private void pair(int ours, int theirs) {
    int oursBefore = unsaturated(original, ours);
    int theirsBefore = unsaturated(other, theirs);
    boolean saturated = oursBefore >= 0 && theirsBefore >= 0;
    pairs.add(new Pair(ours, theirs, new TensorComparison(saturated)));
    if (saturated) pairs.add(new Pair(oursBefore, theirsBefore, new TensorComparison(false)));
  }

  private static int unsaturated(Network network, int output) {
    List<Output> outputs = network.outputs();
    int index = output < 0 ? -1 : network.saturatingOutputs().indexOf(outputs.get(output).name());
    return index < 0 ? -1 : outputs.size() + index;
  }

  public static Equivalence verify(
      Network original, Network other, SampleSource samples, Monitor monitor) {
    List<Input> ours = original.inputs();
    List<Input> theirs = other.inputs();
    if (ours.size() != theirs.size()
        || IntStream.range(0, ours.size())
            .anyMatch(i -> !ours.get(i).shape().equals(theirs.get(i).shape()))) {
      throw new InputException(
          "The models take different inputs, %s and %s. Compare a model with its own export.",
          ours.stream().map(Input::describeShape).toList(),
          theirs.stream().map(Input::describeShape).toList());
    }
    for (int i = 0; i < ours.size(); i++)
      if ((ours.get(i).isText() || theirs.get(i).isText())
          && !ours.get(i).columns().equals(theirs.get(i).columns()))
        throw new InputException(
            "The models know other words in the input \"%s\". Compare a model with its own export.",
            ours.get(i).key());
    original.notes().forEach(monitor::note);
    EquivalenceCheck comparison = new EquivalenceCheck(original, other, monitor);
    try (SampleSource.Cursor cursor = samples.open(ours);
        ModelPair models = comparison.open(List.of(), List.of(), 1)) {
      cursor.notes().forEach(monitor::note);
      RowNumbers numbers = new RowNumbers(cursor.dropped());
      NonFiniteRows nonFinite = new NonFiniteRows();
      for (Batch batch = cursor.next(ROWS, 0); batch != null; batch = cursor.next(ROWS, 0)) {
        monitor.step(STAGE, comparison.samples, cursor.total().orElse(-1));
        List<Tensor> expected = models.runFirst(batch);
        List<Tensor> actual = models.runSecond(batch);
        long first = comparison.samples + 1;
        for (List<Tensor> given : List.of(expected, actual))
          nonFinite.watch(given.get(0), batch.rows(), i -> numbers.of(first + i));
        comparison.compare(expected, actual, batch.rows());
        comparison.measureNoise(expected, batch, models::runFirstInStep);
      }
      cursor.reading().ifPresent(monitor::note);
      if (!nonFinite.clause().isEmpty())
        monitor.note(
            "The output of one model or of both is NaN or infinite" + nonFinite.clause() + ".");
    }
    if (comparison.samples > 1
        && comparison.pairs.stream().noneMatch(pair -> pair.difference().varies()))
      comparison.notes.add(
          "The first model gives the same output for all these samples, so this check says little. Use samples like its training data.");
    return comparison.verdict(List.of());
  }

  /** Reloads a written model, and runs it beside the original on the samples that were kept. */
  static Equivalence check(Job job, ModelRewriter.Rewritten export, SampleSummary summary)
      throws IOException {
    Network written = job.network().reader().read(export.model(), null);
    Supplier<Equivalence> check =
        () ->
            new EquivalenceCheck(job.network(), written, job.settings().monitor)
                .run(
                    summary.kept(),
                    new LayerSignalCheck(job.network(), written, export.edited()),
                    job);
    return summary.source().kind() == SampleSummary.Kind.NOISE
        ? NoiseSamples.blamed(check)
        : check.get();
  }

  /** Each model runs once on each sample, for its outputs and its signals together. */
  private Equivalence run(List<Batch> batches, LayerSignalCheck inner, Job job) {
    long total = batches.stream().mapToLong(Batch::rows).sum();
    int signals = inner.differences().size();
    int sideBySide = job.memory().runsTogether(original) ? job.memory().threads() : 1;
    try (ModelPair models = open(inner.ours(), inner.theirs(), job.settings().threads)) {
      // The first batch shows how large the signals of one sample are.
      int rows = FIRST_ROWS;
      for (Batch kept : batches) {
        for (int from = 0; from < kept.rows(); ) {
          monitor.step(STAGE, samples, total);
          Batch batch = LabelledBatch.part(kept, from, Math.min(rows, kept.rows() - from));
          List<Tensor> expected = models.runFirst(batch);
          List<Tensor> actual = models.runSecond(batch);
          inner.add(expected, actual, sideBySide);
          List<Tensor> outputs = expected.subList(signals, expected.size());
          compare(outputs, actual.subList(signals, actual.size()), batch.rows());
          measureNoise(
              outputs,
              batch,
              moved -> models.runFirstInStep(moved).subList(signals, expected.size()));
          from += batch.rows();
          long values = Math.max(1, expected.stream().mapToLong(Tensor::size).sum());
          rows =
              (int) Math.max(FIRST_ROWS, Math.min(MOST_ROWS, BATCH_VALUES * batch.rows() / values));
        }
      }
    }
    return verdict(inner.differences());
  }

  private ModelPair open(List<Probe> ours, List<Probe> theirs, int threads) {
    if (compared.isEmpty())
      throw new InputException(
          "The model has no float tensor that can be computed, so it cannot be checked. Save it with a float output.");
    return ModelPair.of(original, ours, other, theirs, threads);
  }

  private void compare(List<Tensor> expected, List<Tensor> actual, int rows) {
    samples += rows;
    for (Pair pair : pairs) {
      if (pair.ours() < 0
          || pair.theirs() < 0
          || expected.get(pair.ours()).size() != actual.get(pair.theirs()).size()) {
        pair.difference().fail();
        notes.add("The outputs of the models differ in number or size.");
        continue;
      }
      pair.difference().add(expected.get(pair.ours()), actual.get(pair.theirs()));
      pair.difference().watch(expected.get(pair.ours()), rows);
    }
  }

  /**
   * Where a small column differs, runs the first model on jittered inputs to see if it is noise.
   */
  private void measureNoise(
      List<Tensor> expected, Batch batch, Function<Batch, List<Tensor>> model) {
    for (Pair pair : pairs) {
      TensorComparison difference = pair.difference();
      if (difference.differingColumn().isEmpty()) continue;
      double share = difference.tolerance() / ColumnErrors.NOISE_MARGIN;
      for (double signed : new double[] {share, -share})
        difference.addJitter(
            expected.get(pair.ours()),
            model.apply(Jitter.of(batch, original.inputs(), signed)).get(pair.ours()));
    }
  }

  /** The figures are those of the outputs, unless only something ahead of them fails. */
  private Equivalence verdict(List<TensorComparison> inner) {
    if (pairs.stream().allMatch(pair -> pair.difference().isEmpty()))
      throw InputException.ofSamples(
          "the model gives no finite output on these samples, so nothing can be checked",
          "Pass data like its training data.",
          null);
    List<TensorComparison> outputs =
        pairs.stream().filter(pair -> pair.ours() < compared.size()).map(Pair::difference).toList();
    List<TensorComparison> all =
        Stream.concat(pairs.stream().map(Pair::difference), inner.stream()).toList();
    for (TensorComparison each : all)
      each.differingColumn()
          .ifPresent(
              column ->
                  notes.add(
                      "Column %s of an output differs on its own scale, though little beside the size of the whole output."
                          .formatted(column)));
    Equivalence atOutputs = summary(outputs);
    if (!atOutputs.equivalent() || summary(all).equivalent()) return atOutputs;
    notes.add(
        "The outputs agree, but a signal ahead of them does not; the figures are those of that signal.");
    return summary(all);
  }

  private Equivalence summary(List<TensorComparison> differences) {
    TensorComparison worst =
        Collections.max(
            differences,
            Comparator.comparingDouble(
                difference -> difference.relative() / difference.tolerance()));
    return new Equivalence(
        differences.stream().mapToDouble(TensorComparison::error).max().orElseThrow(),
        worst.relative(),
        worst.tolerance(),
        samples,
        compared.stream().map(Output::name).toList(),
        List.copyOf(notes));
  }
}
