package org.descrambler.spi;

import java.util.List;

/** Runs a model in inference mode, and owns whatever native resources that takes. */
public interface ActivationPropagator extends AutoCloseable {
  /** The tensors that it was made for. They stay valid after later calls and after closing. */
  List<Tensor> run(Batch batch);

  @Override
  default void close() {}
}
