package org.descrambler.data.internal;

import java.util.concurrent.Callable;
import org.descrambler.spi.InputException;

/** Turns whatever a library throws on a damaged file into one clear error. */
public final class ReadErrors {
  private ReadErrors() {}

  public static <T> T reading(String label, Callable<T> decoder) {
    try {
      return decoder.call();
    } catch (InputException e) {
      throw e;
    } catch (Exception | StackOverflowError e) {
      throw unreadable(label, e);
    }
  }

  public static InputException unreadable(String label, Throwable cause) {
    return new InputException(
        "Cannot read %s: %s. Check the file, or save it again.",
        label, InputException.reason(cause), cause);
  }

  /** The refusal of complex numbers. */
  public static String complex(String label) {
    return label
        + " holds complex numbers, but models take real ones. Save what the model receives.";
  }
}
