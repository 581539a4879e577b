package org.descrambler.internal.gather;

import java.util.Comparator;
import java.util.NavigableMap;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Supplier;

/**
 * A seeded draw of some samples. It depends only on each one's place, so they may come in any
 * order. For one thread at a time.
 */
final class Reservoir<T> {
  private record Drawn<T>(long lot, long place, T sample) {}

  private final int room;
  private final PriorityQueue<Drawn<T>> drawn =
      new PriorityQueue<>(Comparator.<Drawn<T>>comparingLong(Drawn::lot).reversed());

  Reservoir(int room) {
    this.room = room;
  }

  /** The sample is made only if it is drawn. */
  void offer(long place, Supplier<T> sample) {
    long lot = new SplittableRandom(place).nextLong();
    if (isFull() && (room == 0 || lot > drawn.element().lot())) return;
    if (isFull()) drawn.remove();
    drawn.add(new Drawn<>(lot, place, sample.get()));
  }

  boolean isFull() {
    return drawn.size() == room;
  }

  /** By their places. */
  NavigableMap<Long, T> samples() {
    NavigableMap<Long, T> samples = new TreeMap<>();
    drawn.forEach(each -> samples.put(each.place(), each.sample()));
    return samples;
  }
}
