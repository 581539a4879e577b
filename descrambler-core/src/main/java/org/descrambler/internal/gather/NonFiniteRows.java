package org.descrambler.internal.gather;

import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.IntToLongFunction;
import java.util.stream.Collectors;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.evaluate.KeptSamples;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Tensor;

/** The first samples on which a model is NaN or infinite. Thread-safe. */
public final class NonFiniteRows {
  private static final int MOST_NAMED = 5;

  private final NavigableSet<Long> first = new TreeSet<>();

  /** Tells of those among the kept samples, for a pass that has not run the model to its end. */
  public static void noteAmong(KeptSamples kept) {
    Job job = kept.model().job();
    if (job.network().answers().isEmpty() || kept.numbers().length == 0) return;
    String output = job.network().answers().get(0).name();
    NonFiniteRows found = new NonFiniteRows();
    int passed = 0;
    for (Batch batch : kept.batches()) {
      int start = passed;
      found.watch(
          Masks.realSteps(kept.model().output(output, batch), batch),
          batch.rows(),
          i -> kept.numbers()[start + i]);
      passed += batch.rows();
    }
    found.note(job);
  }

  /** Takes the outputs of so many samples, and the number of each. */
  public void watch(Tensor outputs, int samples, IntToLongFunction number) {
    if (outputs.rows() != samples || Matrices.finite(outputs.toDoubles())) return;
    for (int i = 0; i < samples; i++)
      if (!Matrices.finite(outputs.rows(i, 1).toDoubles())) add(number.applyAsLong(i));
  }

  synchronized void add(long number) {
    first.add(number);
    if (first.size() > MOST_NAMED + 1) first.pollLast();
  }

  /** Whether there are more than it names. */
  synchronized boolean isFull() {
    return first.size() > MOST_NAMED;
  }

  synchronized void note(Job job) {
    if (!first.isEmpty())
      job.note(
          "The model's output is NaN or infinite%s. Check those samples against the range that it was trained on."
              .formatted(clause()));
  }

  /** Such as " for rows 3, 17"; empty if there are none. */
  public synchronized String clause() {
    if (first.isEmpty()) return "";
    return " for row%s %s%s"
        .formatted(
            first.size() == 1 ? "" : "s",
            first.stream().limit(MOST_NAMED).map(String::valueOf).collect(Collectors.joining(", ")),
            isFull() ? " and others" : "");
  }
}
