package org.descrambler.keras.internal.layers;

/** A layer that cannot be translated. It blocks what follows it, and no more. */
public final class UnsupportedLayerException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Takes a clause such as "its activation is unknown". */
  public UnsupportedLayerException(String reason) {
    super(reason);
  }

  public static void unless(boolean supported, String reason) {
    if (!supported) throw new UnsupportedLayerException(reason);
  }
}
