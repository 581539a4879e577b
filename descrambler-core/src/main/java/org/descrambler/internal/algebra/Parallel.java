package org.descrambler.internal.algebra;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;

/** Runs independent jobs on threads that end with the call. */
public final class Parallel {
  private Parallel() {}

  /** The results in order. If jobs fail, the first failure is thrown once all have ended. */
  public static <T, R> List<R> map(List<T> items, int threads, Function<T, R> job) {
    if (threads <= 1 || items.size() <= 1) return items.stream().map(job).toList();
    ExecutorService pool = Executors.newFixedThreadPool(Math.min(threads, items.size()));
    try {
      List<CompletableFuture<R>> results =
          items.stream()
              .map(item -> CompletableFuture.supplyAsync(() -> job.apply(item), pool))
              .toList();
      results.forEach(result -> result.handle((value, failure) -> true).join());
      return results.stream().map(Parallel::await).toList();
    } finally {
      pool.shutdown();
    }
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
