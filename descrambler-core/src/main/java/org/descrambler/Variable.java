package org.descrambler;

import java.math.BigDecimal;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/**
 * A combination of a model's inputs through which it depends on them.
 *
 * @param terms by the input's name, its coefficient in a sum or its exponent in a product, exactly
 *     as {@link #toString} prints it
 */
public record Variable(Kind kind, Map<String, Double> terms) {
  /** How the terms combine. */
  public enum Kind {
    SUM,
    PRODUCT;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public Variable {
    terms = Collections.unmodifiableMap(new LinkedHashMap<>(terms));
  }

  /** The formula, such as {@code a + 2 b} or {@code speed · diameter^2 / viscosity}. */
  @Override
  public String toString() {
    if (kind == Kind.SUM) {
      StringBuilder sum = new StringBuilder();
      terms.forEach(
          (name, weight) ->
              sum.append(weight < 0 ? " − " : " + ")
                  .append(Math.abs(weight) == 1 ? "" : number(weight) + " ")
                  .append(quoted(name)));
      return sum.toString().replaceFirst("^ \\+ ", "").replaceFirst("^ − ", "−");
    }
    List<String> above = factors(1);
    List<String> below = factors(-1);
    String numerator = above.isEmpty() ? "1" : String.join(" · ", above);
    if (below.isEmpty()) return numerator;
    return numerator
        + " / "
        + (below.size() == 1 ? below.get(0) : "(" + String.join(" · ", below) + ")");
  }

  private List<String> factors(int sign) {
    return terms.entrySet().stream()
        .filter(term -> sign * term.getValue() > 0)
        .map(
            term ->
                quoted(term.getKey())
                    + (Math.abs(term.getValue()) == 1 ? "" : "^" + number(term.getValue())))
        .toList();
  }

  /** A name must not read as a number or as arithmetic. */
  private static String quoted(String name) {
    return name.matches("[\\p{L}_][\\p{L}\\p{N}_.\\[\\]]*") ? name : "\"" + name + "\"";
  }

  private static String number(double value) {
    BigDecimal exact = BigDecimal.valueOf(Math.abs(value)).stripTrailingZeros();
    int power = exact.precision() - exact.scale() - 1;
    return Math.abs(power) < 5
        ? exact.toPlainString()
        : exact.movePointLeft(power).stripTrailingZeros().toPlainString() + "e" + power;
  }
}
