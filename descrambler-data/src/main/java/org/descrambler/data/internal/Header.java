package org.descrambler.data.internal;

import java.util.List;
import java.util.Optional;
import org.descrambler.spi.Coordinates;

/** What the values of a sample are called, and where they lie along a quantity if that is known. */
public record Header(List<String> names, Optional<Coordinates> coordinates) {
  public static final Header NONE = of(List.of());

  public static Header of(List<String> names) {
    return new Header(names, Coordinates.ofHeader(names));
  }

  public static Header along(String quantity, double[] values) {
    Coordinates coordinates = new Coordinates(quantity, values);
    return new Header(coordinates.names(), Optional.of(coordinates));
  }

  public boolean isEmpty() {
    return names.isEmpty();
  }
}
