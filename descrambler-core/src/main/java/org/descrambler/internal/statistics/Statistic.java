package org.descrambler.internal.statistics;

import java.util.Map;
import org.descrambler.spi.Tensor;

/** What a pass sums up at a tap. Immutable, and mergeable in any order. */
public interface Statistic {
  long count();

  /** The statistic of both sets of rows. The other is of the same class. */
  Statistic merge(Statistic other);

  /** What saved moments hold of it, by name. */
  Map<String, Tensor> arrays();
}
