package org.descrambler.internal.gather;

import java.util.Map;
import org.descrambler.spi.Tensor;

/** What a pass sums up at a tap. Immutable, and mergeable in any order. */
public interface Statistic {
  long count();

  /** The statistic of both sets of rows. The other is of the same class. */
  Statistic merge(Statistic other);

  /** What saved moments hold of it, by name. */
  Map<String, Tensor> arrays();

  /** The running sums behind a statistic, for one thread. */
  interface Tally extends AutoCloseable {
    /** Adds a rows x width tensor. */
    void add(Tensor signals);

    /** False once a NaN or an infinity has been added. */
    boolean finite();

    Statistic moments();

    @Override
    void close();
  }
}
