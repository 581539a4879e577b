package org.descrambler.spi;

import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * A signal to read from a model.
 *
 * @param weights if not null, the signal is what the layer would give with these weights (outputs x
 *     inputs) in place of its own. No other probe is affected.
 */
public record Probe(String layer, Point point, @Nullable DMatrixRMaj weights) {
  /** The places at which a dense layer can be read. */
  public enum Point {
    /** x. */
    INPUT,
    /** Wx + b. */
    PRE,
    /** The end of the per-neuron steps that follow. */
    POST
  }

  public Probe(String layer, Point point) {
    this(layer, point, null);
  }
}
