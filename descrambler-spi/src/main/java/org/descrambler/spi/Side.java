package org.descrambler.spi;

import java.util.Locale;

/** Where a dense layer is tapped. */
public enum Side {
  /** Before the activation: the signal is Wx + b. */
  PRE,
  /** After the activation and any other per-neuron steps: what the next dense layer receives. */
  POST;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
