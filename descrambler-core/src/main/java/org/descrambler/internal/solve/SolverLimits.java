package org.descrambler.internal.solve;

import java.time.Duration;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.StopReason;
import org.jspecify.annotations.Nullable;

/** The limits of an iterative solver, and who watches it. */
public record SolverLimits(int iterations, Duration time, Monitor monitor, String stage) {
  /** Reports progress; returns the limit that is reached after this many iterations, if any. */
  @Nullable StopReason spent(int done, long startNanos) {
    monitor.step(stage, done, iterations);
    if (done >= iterations) return StopReason.ITERATION_LIMIT;
    return Duration.ofNanos(System.nanoTime() - startNanos).compareTo(time) >= 0
        ? StopReason.TIME_LIMIT
        : null;
  }
}
