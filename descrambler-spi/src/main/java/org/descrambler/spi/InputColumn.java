package org.descrambler.spi;

import java.util.List;

/**
 * How a model reads one value of an input.
 *
 * @param categories the words or numbers among which it looks the value up; none for a quantity
 * @param text whether the value is a word. A sample then holds the word's index among the
 *     categories, or their count for any other word.
 * @param closed whether it cannot be run on anything but the categories
 * @param fill what it takes in place of a missing number; NaN if it takes none
 */
public record InputColumn(List<String> categories, boolean text, boolean closed, double fill) {
  /** A quantity that must be there. */
  public static final InputColumn NUMBER = new InputColumn(List.of(), false, false, Double.NaN);

  public InputColumn {
    categories = List.copyOf(categories);
  }

  /** Whether its values only name something, so that nothing lies between them. */
  public boolean isCategorical() {
    return text || !categories.isEmpty();
  }

  /** What a sample holds for the category of this index. */
  public double value(int category) {
    return text ? category : Double.parseDouble(categories.get(category));
  }

  /** What a sample holds, for people. */
  public String label(double value) {
    if (!text)
      return value == (long) value ? Long.toString((long) value) : Float.toString((float) value);
    if (value >= categories.size()) return categories.isEmpty() ? "(unused)" : "(other)";
    String word = categories.get((int) value).strip();
    return word.isEmpty() ? "(empty)" : word;
  }
}
