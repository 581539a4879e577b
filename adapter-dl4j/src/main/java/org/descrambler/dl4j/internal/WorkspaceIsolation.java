package org.descrambler.dl4j.internal;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.nd4j.linalg.api.rng.Random;
import org.nd4j.linalg.factory.Nd4j;

/** Keeps ND4J calls from touching the state of a training run on the same thread. */
final class WorkspaceIsolation {
  /**
   * DL4J refuses a forward pass on a thread with an open workspace, as inside a listener's
   * callback.
   */
  private static final ExecutorService ELSEWHERE =
      Executors.newSingleThreadExecutor(
          job -> {
            Thread thread = new Thread(job, "descrambler-dl4j");
            thread.setDaemon(true);
            return thread;
          });

  private WorkspaceIsolation() {}

  /**
   * Steps away from any open workspace, and puts back the random generator, which init() reseeds.
   */
  static <T> T call(Supplier<T> work) {
    if (Nd4j.getWorkspaceManager().anyWorkspaceActiveForCurrentThread()) return elsewhere(work);
    Random random = Nd4j.getRandom();
    long seed = random.getSeed();
    long root = random.rootState();
    long node = random.nodeState();
    try {
      return work.get();
    } finally {
      if (random.getSeed() != seed) random.setSeed(seed);
      random.setStates(root, node);
    }
  }

  private static <T> T elsewhere(Supplier<T> work) {
    try {
      return CompletableFuture.supplyAsync(work, ELSEWHERE).join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error cause) throw cause;
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }
}
