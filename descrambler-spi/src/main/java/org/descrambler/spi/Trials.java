package org.descrambler.spi;

import java.util.List;
import org.ejml.data.DMatrixRMaj;

/**
 * Runs a model on fixed samples again and again, with some dense layers changed. For one thread at
 * a time.
 */
public interface Trials extends AutoCloseable {
  /** A layer that computes weights · x + b + shift, with its own b. */
  record Change(DMatrixRMaj weights, double[] shift) {}

  /**
   * For each batch, the tensors of {@link Network#answers()}, in their order.
   *
   * @param changes one for each layer that it was made for
   */
  List<List<Tensor>> run(List<Change> changes);

  @Override
  default void close() {}
}
