package org.descrambler;

import org.descrambler.spi.Reference;

/**
 * Something that a model takes or gives, or should give, and what its values are.
 *
 * @param perStep whether a sample has these values once for each step of a sequence
 */
public record Quantity(Reference.Kind role, String name, Axis axis, boolean perStep) {
  /** Its values for people. */
  public String describe() {
    return axis.describe() + (perStep ? ", for each step" : "");
  }
}
