package org.descrambler.spi;

import java.util.AbstractList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Where the values of a sample lie along a quantity, such as the wavelengths of a spectrum.
 *
 * @param quantity its name; empty if the data has none
 */
public record Coordinates(String quantity, double[] values) {
  private static final Pattern NAME =
      Pattern.compile("(?:(\\S.*)=)?([-+]?\\d+(?:[.,]\\d*)?(?:[eE][-+]?\\d{1,2})?)");

  /** Those of a header whose names are all numbers, or all NAME=NUMBER with one name. */
  public static Optional<Coordinates> ofHeader(List<String> names) {
    List<Matcher> parts = names.stream().map(NAME::matcher).takeWhile(Matcher::matches).toList();
    List<String> quantities =
        parts.stream()
            .map(part -> Objects.requireNonNullElse(part.group(1), ""))
            .distinct()
            .toList();
    if (parts.size() < names.size() || quantities.size() != 1) return Optional.empty();
    return Optional.of(
        new Coordinates(
            quantities.get(0),
            parts.stream()
                .mapToDouble(part -> Double.parseDouble(part.group(2).replace(',', '.')))
                .toArray()));
  }

  /** A name for each value, as {@link #ofHeader} reads them. Each is made when it is asked for. */
  public List<String> names() {
    return new AbstractList<>() {
      @Override
      public String get(int index) {
        return (quantity.isEmpty() ? "" : quantity + "=") + values[index];
      }

      @Override
      public int size() {
        return values.length;
      }
    };
  }

  /** The mean distance from one value to the next; negative if they fall. */
  public double step() {
    return (values[values.length - 1] - values[0]) / (values.length - 1);
  }
}
