package org.descrambler.openblas.internal;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/**
 * Calls LAPACK's routines. Threaded ones keep megabytes on the stack, and crash the JVM on an
 * ordinary thread.
 */
final class Lapack {
  // The letters that choose a triangle, the side of a product, and no transposition.
  static final byte LOWER = 'L';
  static final byte LEFT = 'L';
  static final byte AS_IS = 'N';

  private static final ExecutorService THREADS =
      Executors.newCachedThreadPool(
          job -> {
            Thread thread = new Thread(null, job, "lapack", 128L << 20);
            thread.setDaemon(true);
            return thread;
          });

  private Lapack() {}

  /** Returns the routine's status. */
  static int call(Supplier<Integer> routine) {
    return CompletableFuture.supplyAsync(routine, THREADS).join();
  }

  static void check(String routine, Supplier<Integer> run) {
    int status = call(run);
    if (status != 0)
      throw new ArithmeticException("LAPACK's " + routine + " failed with status " + status);
  }
}
