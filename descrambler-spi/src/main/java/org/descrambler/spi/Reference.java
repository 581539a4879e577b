package org.descrambler.spi;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * What a criterion relates a tap's signals to.
 *
 * @param name which input or output, for a model with several; null for the default
 */
public record Reference(Kind kind, @Nullable String name) {
  /** Where its values come from. */
  public enum Kind {
    OUTPUT,
    INPUT,
    TARGET;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
