package org.descrambler.internal.statistics;

/** The running sums behind a statistic, for one thread. */
public interface Accumulator extends AutoCloseable {
  void add(SampleRows rows);

  /** False once a signal was NaN or infinite. */
  boolean finite();

  Statistic moments();

  @Override
  default void close() {}
}
