package org.descrambler.internal.expression;

import java.util.List;
import java.util.Locale;

/** An expression as the content of a MathML element, which browsers typeset. */
public record MathMlNotation(List<String> symbols) implements Notation {
  /** A name, as text. */
  public static String name(String name) {
    return element("mi", name.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;"));
  }

  private static String element(String tag, String content) {
    return "<" + tag + ">" + content + "</" + tag + ">";
  }

  private static String row(String content) {
    return element("mrow", content);
  }

  @Override
  public String number(String digits) {
    int e = digits.indexOf('e');
    if (e < 0) return element("mn", digits);
    String exponent = element("mn", digits.substring(e + 1).replace('-', '−'));
    return row(
        element("mn", digits.substring(0, e))
            + element("mo", "×")
            + power(element("mn", "10"), exponent));
  }

  @Override
  public String pi() {
    return element("mi", "π");
  }

  @Override
  public String symbol(int column) {
    return name(symbols.get(column));
  }

  @Override
  public String sign(String sign, boolean first) {
    return "<mo form=\"%s\">%s</mo>".formatted(first ? "prefix" : "infix", sign.replace('-', '−'));
  }

  @Override
  public String brackets(String inner) {
    return row(element("mo", "(") + inner + element("mo", ")"));
  }

  @Override
  public String call(Operation operation, String argument) {
    return switch (operation) {
      case ABS -> row(element("mo", "|") + argument + element("mo", "|"));
      case HINGE -> function("max", number("0") + element("mo", ",") + argument);
      case ASIN -> function("arcsin", argument);
      case ATAN -> function("arctan", argument);
      case LOG -> function("ln", argument);
      default -> function(operation.name().toLowerCase(Locale.ROOT), argument);
    };
  }

  private String function(String name, String argument) {
    return row(element("mi", name) + brackets(argument));
  }

  @Override
  public String root(String inner) {
    return element("msqrt", inner);
  }

  @Override
  public String power(String base, String exponent) {
    return element("msup", row(base) + row(exponent));
  }

  @Override
  public String product(List<String> factors) {
    return row(String.join(element("mo", "·"), factors));
  }

  @Override
  public String fraction(List<String> above, List<String> below) {
    return element("mfrac", product(above) + product(below));
  }

  @Override
  public boolean stacksFractions() {
    return true;
  }
}
