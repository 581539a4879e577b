package org.descrambler;

import org.descrambler.spi.Reference;

/** Something that a model takes or gives, or should give, and what its values are. */
public record Quantity(Reference.Kind role, String name, Axis axis) {}
