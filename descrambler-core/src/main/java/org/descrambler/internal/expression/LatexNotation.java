package org.descrambler.internal.expression;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;

/** An expression for LaTeX's maths mode, which needs no package. */
public record LatexNotation(List<String> symbols) implements Notation {
  /** Any text, as text: it can neither end its group nor run a command. */
  public static String text(String text) {
    return text.replaceAll("\"([^\"]*)\"", "``$1''")
        .codePoints()
        .mapToObj(LatexNotation::character)
        .collect(Collectors.joining());
  }

  /** pdfLaTeX stops at a character that it has no glyph for, so those are given by number. */
  private static String character(int c) {
    String own = Character.toString(c);
    if (own.matches("[#$%&_{}]")) return "\\" + own;
    if (own.matches("[<>|]")) return "$" + own + "$";
    if (own.matches("[ -~°µ²³À-ÏÑ-ÖØ-Ýß-ïñ-öø-ý&&[^\\\\^~\"]]")) return own;
    return switch (c) {
      case '"' -> "''";
      case '\\' -> "$\\backslash$";
      case '^', '~' -> "\\" + own + "{}";
      default -> Greek.name(c).map(name -> "$\\" + name + "$").orElse("U+%04X".formatted(c));
    };
  }

  /** A single letter is a variable, and anything longer is upright text. */
  public static String name(String name) {
    if (name.matches("[A-Za-z]")) return name;
    Optional<String> greek = name.length() == 1 ? Greek.name(name.charAt(0)) : Optional.empty();
    return greek.map(own -> "{\\" + own + "}").orElse("\\textrm{" + text(name) + "}");
  }

  @Override
  public String number(String digits) {
    return digits.replaceFirst("e(.*)", " \\\\times 10^{$1}");
  }

  @Override
  public String pi() {
    return "\\pi";
  }

  @Override
  public String symbol(int column) {
    return name(symbols.get(column));
  }

  @Override
  public String sign(String sign, boolean first) {
    return first ? sign : " " + sign + " ";
  }

  @Override
  public String brackets(String inner) {
    return "\\left(" + inner + "\\right)";
  }

  @Override
  public String call(Operation operation, String argument) {
    return switch (operation) {
      case ABS -> "\\left|" + argument + "\\right|";
      case HINGE -> "\\max" + brackets("0, " + argument);
      case ASIN -> "\\arcsin" + brackets(argument);
      case ATAN -> "\\arctan" + brackets(argument);
      case LOG -> "\\ln" + brackets(argument);
      default -> "\\" + operation.name().toLowerCase(Locale.ROOT) + brackets(argument);
    };
  }

  @Override
  public String root(String inner) {
    return "\\sqrt{" + inner + "}";
  }

  @Override
  public String power(String base, String exponent) {
    return "{" + base + "}^{" + exponent + "}";
  }

  @Override
  public String product(List<String> factors) {
    return String.join(" \\cdot ", factors);
  }

  @Override
  public String fraction(List<String> above, List<String> below) {
    return "\\frac{" + product(above) + "}{" + product(below) + "}";
  }

  @Override
  public boolean stacksFractions() {
    return true;
  }
}
