package org.descrambler;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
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
final class Verifier {
  private static final int ROWS = 128;

  private final List<Output> compared = new ArrayList<>();
  private final List<int[]> pairs = new ArrayList<>();
  private final Set<String> notes = new LinkedHashSet<>();

  /** A model's own outputs pair by position, so that formats can differ; stand-ins pair by name. */
  private Verifier(List<Output> ours, List<Output> theirs) {
    int[] own =
        IntStream.range(0, theirs.size())
            .filter(i -> theirs.get(i).standsInFor() == null)
            .toArray();
    if (own.length != ours.stream().filter(output -> output.standsInFor() == null).count())
      notes.add("The models have different numbers of outputs.");
    int next = 0;
    for (int i = 0; i < ours.size(); i++) {
      Output output = ours.get(i);
      int partner =
          output.standsInFor() != null
              ? theirs.indexOf(output)
              : next < own.length ? own[next++] : -1;
      if (output.standsInFor() != null && partner < 0)
        partner = theirs.stream().map(Output::name).toList().indexOf(output.name());
      if (output.standsInFor() != null) notes.add(output.standsInFor());
      compared.add(output);
      pairs.add(new int[] {i, partner});
    }
    if (next < own.length) pairs.add(new int[] {-1, own[next]});
  }

  static Equivalence verify(
      Network original, Network other, SampleSource samples, Monitor monitor) {
    List<Input> ours = original.inputs();
    List<Input> theirs = other.inputs();
    if (ours.size() != theirs.size()
        || IntStream.range(0, ours.size())
            .anyMatch(i -> !ours.get(i).shape().equals(theirs.get(i).shape()))) {
      throw new InputException(
          "The models take different inputs, "
              + ours.stream().map(Input::describeShape).toList()
              + " and "
              + theirs.stream().map(Input::describeShape).toList()
              + ". Compare a model with its own export.");
    }
    try (SampleSource.Cursor cursor = samples.open(ours)) {
      cursor.notes().forEach(monitor::note);
      return check(original, other, () -> cursor.next(ROWS, 0), cursor.total().orElse(-1), monitor);
    }
  }

  static Equivalence check(
      Network original,
      Network other,
      Supplier<@Nullable Batch> batches,
      long total,
      Monitor monitor) {
    return new Verifier(original.outputs(), other.outputs())
        .run(original, other, batches, total, monitor);
  }

  private Equivalence run(
      Network original,
      Network other,
      Supplier<@Nullable Batch> batches,
      long total,
      Monitor monitor) {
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
