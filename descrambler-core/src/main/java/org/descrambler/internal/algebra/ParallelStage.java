package org.descrambler.internal.algebra;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiFunction;
import java.util.function.DoubleConsumer;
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
    return mapInParts(items, tap, cost, (item, progress) -> work.apply(item));
  }

  /**
   * The same for work that reports each further share of an item that it has done, up to 1 in all.
   */
  public <T, R> List<R> mapInParts(
      List<T> items,
      Function<T, Tap> tap,
      ToLongFunction<T> cost,
      BiFunction<T, DoubleConsumer, R> work) {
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
          long own = cost.applyAsLong(item);
          AtomicLong left = new AtomicLong(own);
          R result =
              work.apply(
                  item,
                  share -> {
                    long part = Math.min(left.get(), Math.round(share * (double) own));
                    left.addAndGet(-part);
                    monitor.step(verb + " " + tap.apply(item), done.addAndGet(part), total);
                  });
          done.addAndGet(left.get());
          return result;
        });
  }
}
