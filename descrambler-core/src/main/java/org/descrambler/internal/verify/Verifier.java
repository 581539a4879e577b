package org.descrambler.internal.verify;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Equivalence;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Network;
import org.descrambler.spi.Output;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/** Runs two models side by side. */
public final class Verifier {
  private static final int ROWS = 128;

  private final Network original;
  private final Network other;
  private final Monitor monitor;
  private final List<Output> compared;
  private final List<int[]> pairs = new ArrayList<>();
  private final Set<String> notes = new LinkedHashSet<>();

  /** A model's own outputs pair by position, so that formats can differ; stand-ins pair by name. */
  private Verifier(Network original, Network other, Monitor monitor) {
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
    for (Output output : compared)
      pairs.add(new int[] {pairs.size(), partner(output, theirs, own)});
    if (!own.isEmpty()) pairs.add(new int[] {-1, own.pop()});
  }

  private int partner(Output output, List<Output> theirs, Deque<Integer> own) {
    if (output.standsInFor() == null) return own.isEmpty() ? -1 : own.pop();
    notes.add(output.standsInFor());
    if (theirs.contains(output)) return theirs.indexOf(output);
    return theirs.stream().map(Output::name).toList().indexOf(output.name());
  }

  public static Equivalence verify(
      Network original, Network other, SampleSource samples, Monitor monitor) {
    List<Input> ours = original.inputs();
    List<Input> theirs = other.inputs();
    if (ours.size() != theirs.size()
        || IntStream.range(0, ours.size())
            .anyMatch(i -> !ours.get(i).shape().equals(theirs.get(i).shape()))) {
      throw new InputException(
          "The models take different inputs, %s and %s. Compare a model with its own export."
              .formatted(
                  ours.stream().map(Input::describeShape).toList(),
                  theirs.stream().map(Input::describeShape).toList()));
    }
    try (SampleSource.Cursor cursor = samples.open(ours)) {
      cursor.notes().forEach(monitor::note);
      return new Verifier(original, other, monitor)
          .run(() -> cursor.next(ROWS, 0), cursor.total().orElse(-1));
    }
  }

  /** Reloads a written model, and runs it beside the original on the samples that were kept. */
  public static Equivalence check(Job job, Path model, List<Batch> kept) throws IOException {
    Network written = job.network().reader().read(model, null);
    Iterator<Batch> batches = kept.iterator();
    return new Verifier(job.network(), written, job.settings().monitor)
        .run(
            () -> batches.hasNext() ? batches.next() : null,
            kept.stream().mapToLong(Batch::rows).sum());
  }

  private Equivalence run(Supplier<@Nullable Batch> batches, long total) {
    if (compared.isEmpty())
      throw new InputException(
          "The model has no float tensor that can be computed, so it cannot be checked. Save it with a float output.");
    Difference[] differences =
        pairs.stream().map(pair -> new Difference()).toArray(Difference[]::new);
    long samples = 0;
    try (ActivationPropagator first = original.evaluator();
        ActivationPropagator second = other.evaluator()) {
      for (Batch batch = batches.get(); batch != null; batch = batches.get()) {
        monitor.step("Checking equivalence", samples, total);
        List<Tensor> expected = first.run(batch);
        List<Tensor> actual = second.run(batch);
        for (int i = 0; i < differences.length; i++) {
          int[] pair = pairs.get(i);
          if (pair[0] >= 0
              && pair[1] >= 0
              && expected.get(pair[0]).size() == actual.get(pair[1]).size()) {
            differences[i].add(expected.get(pair[0]), actual.get(pair[1]));
          } else {
            differences[i].error = Double.POSITIVE_INFINITY;
            notes.add("The outputs of the models differ in number or size.");
          }
        }
        samples += batch.rows();
      }
    }
    if (Arrays.stream(differences)
        .allMatch(difference -> difference.finite == 0 && difference.error == 0)) {
      throw new InputException(
          "The model gives no finite output on these samples, so nothing can be checked. Pass data like its training data.");
    }
    Difference worst =
        Collections.max(
            Arrays.asList(differences),
            Comparator.comparingDouble(difference -> difference.relative() / difference.tolerance));
    return new Equivalence(
        Arrays.stream(differences).mapToDouble(difference -> difference.error).max().orElseThrow(),
        worst.relative(),
        worst.tolerance,
        samples,
        compared.stream().map(Output::name).toList(),
        List.copyOf(notes));
  }

  /** The running comparison of one tensor. */
  private static final class Difference {
    private double error;
    private double magnitude;
    private double tolerance = 1e-4;
    private long finite;

    void add(Tensor expected, Tensor actual) {
      tolerance =
          expected.type() == ElementType.FLOAT32 || actual.type() == ElementType.FLOAT32
              ? 1e-4
              : 1e-10;
      double[] ours = expected.toDoubles();
      double[] theirs = actual.toDoubles();
      for (int i = 0; i < ours.length; i++) {
        if (Double.isFinite(ours[i]) && Double.isFinite(theirs[i])) {
          finite++;
          magnitude = Math.max(magnitude, Math.abs(ours[i]));
          error = Math.max(error, Math.abs(ours[i] - theirs[i]));
        } else if (Double.compare(ours[i], theirs[i]) != 0) {
          error = Double.POSITIVE_INFINITY;
        }
      }
    }

    double relative() {
      return error == 0 ? 0 : error / magnitude;
    }
  }
}
