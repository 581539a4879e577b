package org.descrambler.internal.gather;

/** The running sums behind a statistic, for one thread. */
interface Tally extends AutoCloseable {
  void add(Rows rows);

  /** False once a signal was NaN or infinite. */
  boolean finite();

  Statistic moments();

  @Override
  default void close() {}
}
