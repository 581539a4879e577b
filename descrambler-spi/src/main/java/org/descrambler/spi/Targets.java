package org.descrambler.spi;

import java.util.List;

/** What a model should give for the samples of one pass. */
public interface Targets {
  /**
   * Those of the batch that {@link SampleSource.Cursor#next} last returned, one entry of the first
   * axis for each sample.
   */
  Tensor latest();

  /**
   * If there is one target for each sample and it could be a class, all its values: sorted, unless
   * their file gives them an order. Each entry of {@link #latest} is then a position in this list.
   */
  default List<String> classes() {
    return List.of();
  }

  /** The names of a target's values, if they are known. */
  default List<String> columns() {
    return List.of();
  }
}
