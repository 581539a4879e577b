package org.descrambler.internal.algebra;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Tap;

/**
 * Work on each tap, side by side, that reports which it has reached.
 *
 * @param verb what is done, as in "Solving"
 */
public record ParallelStage(String verb, Monitor monitor, int threads) {
  /** The results in order. */
  public <T, R> List<R> map(List<T> items, Function<T, Tap> tap, Function<T, R> work) {
    AtomicInteger done = new AtomicInteger();
    Thread caller = Thread.currentThread();
    return Parallel.computing(
        items,
        threads,
        item -> {
          monitor.step(verb + " " + tap.apply(item), done.get(), items.size());
          if (caller.isInterrupted())
            throw new CancellationException("Interrupted during: " + verb);
          R result = work.apply(item);
          done.incrementAndGet();
          return result;
        });
  }
}
