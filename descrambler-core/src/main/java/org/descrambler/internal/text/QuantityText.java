package org.descrambler.internal.text;

import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;

/** Describes what a model takes or gives. */
public final class QuantityText {
  private QuantityText() {}

  /** An input of several axes whose values show no order is described by its shape. */
  public static String describe(Quantity quantity, Network network) {
    Axis axis = quantity.axis();
    boolean bare =
        quantity.role() == Reference.Kind.INPUT
            && !quantity.perStep()
            && axis.kind() == Axis.Kind.LABELS
            && axis.labels().isEmpty();
    return network.inputs().stream()
        .filter(
            input ->
                bare
                    && input.name().equals(quantity.name())
                    && input.shape().stream().filter(length -> length != 1).count() > 1)
        .map(input -> input.describeShape() + " values")
        .findFirst()
        .orElse(quantity.describe());
  }
}
