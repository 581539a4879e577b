package org.descrambler.internal.expression;

import java.util.List;

/** How a language spells the parts of an expression. {@link Printer} decides what the parts are. */
public interface Notation {
  /** A decimal without a sign, such as 2, 0.031 or 6.67e-11. */
  String number(String digits);

  String pi();

  String symbol(int column);

  /** "+" or "-", between two terms or before the first. */
  String sign(String sign, boolean first);

  String brackets(String inner);

  /** Any operation but a group. */
  String call(Operation operation, String argument);

  String root(String inner);

  /** The base is a symbol, a call, or in brackets. */
  String power(String base, String exponent);

  String product(List<String> factors);

  /** Neither list is empty. */
  String fraction(List<String> above, List<String> below);

  /** Whether a fraction's bar holds a sum together, so that it needs no brackets. */
  default boolean stacksFractions() {
    return false;
  }
}
