package org.descrambler.internal.algebra;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.descrambler.spi.LinearAlgebra;

/** Runs independent jobs on threads that end with the call. */
public final class Parallel {
  private Parallel() {}

  /**
   * The results in order. After a failure no later job starts, and the first failure is thrown once
   * the others have ended.
   */
  public static <T, R> List<R> map(List<T> items, int threads, Function<T, R> job) {
    if (threads <= 1 || items.size() <= 1) return items.stream().map(job).toList();
    ExecutorService pool = Executors.newFixedThreadPool(Math.min(threads, items.size()));
    AtomicInteger failed = new AtomicInteger(items.size());
    try {
      List<CompletableFuture<R>> results =
          IntStream.range(0, items.size())
              .mapToObj(
                  i ->
                      CompletableFuture.supplyAsync(
                          () -> {
                            if (i > failed.get())
                              throw new CancellationException("An earlier job failed");
                            try {
                              return job.apply(items.get(i));
                            } catch (RuntimeException | Error e) {
                              failed.accumulateAndGet(i, Math::min);
                              throw e;
                            }
                          },
                          pool))
              .toList();
      results.forEach(result -> result.handle((value, failure) -> true).join());

      return results.stream().map(Parallel::await).toList();
    } finally {
      pool.shutdown();
    }
  }

  /**
   * How many of these threads to use for jobs that each take that many bytes, so that half of the
   * heap holds them.
   */
  public static int affordable(int threads, long bytesEach) {
    return (int) Math.max(1, Math.min(threads, Runtime.getRuntime().maxMemory() / (2 * bytesEach)));
  }

  /** {@link #map} for jobs without a result. */
  public static <T> void each(List<T> items, int threads, Consumer<T> job) {
    map(
        items,
        threads,
        item -> {
          job.accept(item);
          return true;
        });
  }

  /**
   * The same for jobs that call BLAS, which gets one thread for each while they run side by side.
   */
  public static <T, R> List<R> computing(List<T> items, int threads, Function<T, R> job) {
    if (threads <= 1 || items.size() < threads) return map(items, 1, job);
    return withOneBlasThread(true, () -> map(items, threads, job));
  }

  /** Does some work, with one thread for each call of BLAS if that is wanted. */
  public static <R> R withOneBlasThread(boolean wanted, Supplier<R> work) {
    LinearAlgebra.Scope scope = wanted ? Backends.algebra().singleThreaded() : () -> {};
    try (scope) {
      return work.get();
    }
  }

  /** Runs two jobs, side by side if wanted, and returns the result of the first. */
  public static <R> R beside(boolean wanted, Supplier<R> job, Runnable other) {
    List<Supplier<Optional<R>>> both =
        List.of(
            () -> Optional.of(job.get()),
            () -> {
              other.run();
              return Optional.empty();
            });
    return computing(both, wanted ? 2 : 1, Supplier::get).get(0).orElseThrow();
  }

  /** Waits for a result, and throws what the job threw. */
  public static <R> R await(CompletableFuture<R> result) {
    try {
      return result.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof RuntimeException cause) throw cause;
      if (e.getCause() instanceof Error cause) throw cause;
      throw e;
    }
  }
}
