package org.descrambler.internal.algebra;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Tap;

/**
 * Work on each tap, side by side, that reports which it has reached.
 *
 * @param verb what is done, as in "Solving"
 */
public record ParallelStage(String verb, Monitor monitor, int threads) {
  /**
   * The results in order. Progress counts by each item's cost, since a wide layer takes far longer
   * than a narrow one.
   */
  public <T, R> List<R> map(
      List<T> items, Function<T, Tap> tap, ToLongFunction<T> cost, Function<T, R> work) {
    AtomicLong done = new AtomicLong();
    long total = items.stream().mapToLong(cost).sum();
    Thread caller = Thread.currentThread();
    return Parallel.computing(
        items,
        threads,
        item -> {
          monitor.step(verb + " " + tap.apply(item), done.get(), total);
          if (caller.isInterrupted())
            throw new CancellationException("Interrupted during: " + verb);
          R result = work.apply(item);
          done.addAndGet(cost.applyAsLong(item));
          return result;
        });
  }
}
