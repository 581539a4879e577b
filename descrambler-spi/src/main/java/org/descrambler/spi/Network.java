package org.descrambler.spi;

import java.nio.file.Path;
import java.util.List;

/** A model as an adapter holds it. It owns no native resources: its propagators do. */
public interface Network {
  /** The reader that loads what {@link #writer()} writes. */
  ModelReader reader();

  /** The files that it was read from, the main one first; none for a model in memory. */
  List<Path> files();

  /** The ending of an export's file name, without the first dot. */
  String extension();

  List<Input> inputs();

  /** The dense layers, each after those that feed it. */
  List<DenseLayer> layers();

  /**
   * A propagator that returns a rows x width tensor for each probe. Leading axes count as rows;
   * padding and masked steps are left out.
   *
   * @param threads how many threads it may use
   */
  ActivationPropagator signals(List<Probe> probes, int threads);

  /** The tensors that show whether two models are equivalent. They must depend on every edit. */
  List<Output> outputs();

  /** A propagator that returns the tensors of {@link #outputs()}, in that order. */
  ActivationPropagator evaluator();

  ModelWriter writer();

  /** Whether several propagators may run at once, each on a thread of its own. */
  default boolean concurrent() {
    return false;
  }
}
