package org.descrambler.spi;

/** A place in a model where a rotation is inserted. */
public record Tap(String layer, Side side) {
  @Override
  public String toString() {
    return layer + " (" + side + ")";
  }
}
