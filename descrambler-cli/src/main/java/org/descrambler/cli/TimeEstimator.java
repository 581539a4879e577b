package org.descrambler.cli;

import java.util.HashMap;
import java.util.Map;

/** Estimates the time that a stage has left, from its pace so far. */
final class TimeEstimator {
  /** Before this, the pace is mostly that of starting up. */
  private static final long SETTLED_NANOS = 1_000_000_000;

  /**
   * A stage is known by its first word and its total, since the rest names the layer that it has
   * reached.
   */
  private record Stage(String verb, long total) {}

  /** When a stage began, and when it last got further, and how far. */
  private record Marks(long began, long first, long advanced, long done) {}

  private final Map<Stage, Marks> stages = new HashMap<>();

  /** Such as ", 40 s left"; empty while there is nothing to go by. */
  String timeLeft(String name, long done, long total, long now) {
    Marks marks =
        stages.compute(
            new Stage(name.split(" ", 2)[0], total),
            (stage, old) -> {
              if (old == null || done < old.done()) return new Marks(now, done, now, done);
              return done == old.done() ? old : new Marks(old.began(), old.first(), now, done);
            });
    long spent = marks.advanced() - marks.began();
    if (total <= 0 || spent < SETTLED_NANOS) return "";
    long seconds =
        (long) Math.ceil(spent / 1e9 * (double) (total - done) / (double) (done - marks.first()));
    return seconds < 120
        ? ", " + seconds + " s left"
        : ", " + Math.round(seconds / 60.0) + " min left";
  }
}
