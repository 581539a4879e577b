package org.descrambler.benchmarks;

import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;

/** Where running threads are, sampled every few milliseconds. */
final class Profile {
  private Profile() {}

  static Map<String, Double> shares(Runnable work) {
    Map<String, Double> counts = new TreeMap<>();
    CompletableFuture<Void> job = CompletableFuture.runAsync(work);
    while (!job.isDone()) {
      for (StackTraceElement[] stack : Thread.getAllStackTraces().values()) {
        if (stack.length == 0
            || Arrays.stream(stack)
                .noneMatch(
                    frame ->
                        frame.getClassName().startsWith("org.descrambler.internal")
                            || frame.getClassName().contains("openblas"))) continue;
        String top = stack[0].getClassName();
        if (stack[0].getMethodName().matches("park|wait0?|reserve")) continue;
        counts.merge(
            top.startsWith("ai.onnxruntime")
                ? "runtime"
                : top.startsWith("org.bytedeco")
                    ? "BLAS"
                    : top.startsWith("sun.nio.ch") ? "reading" : "Java",
            1.0,
            Double::sum);
      }
      LockSupport.parkNanos(2_000_000);
    }
    job.join();
    double total = counts.values().stream().mapToDouble(count -> count).sum();
    counts.replaceAll((place, count) -> count / total);
    return counts;
  }
}
