package org.descrambler.internal.expression;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** An expression as a program or a spreadsheet computes it, with these names for the columns. */
public record CodeNotation(Language language, List<String> symbols) implements Notation {
  /** The languages differ only in their names for functions, powers and π. */
  public enum Language {
    PYTHON,
    JAVA,
    C,
    SPREADSHEET
  }

  /** In Java and C, 1/2 would be 0. */
  @Override
  public String number(String digits) {
    boolean typed = language == Language.JAVA || language == Language.C;
    if (language == Language.SPREADSHEET) return digits.toUpperCase(Locale.ROOT);
    return typed && digits.matches("\\d+") ? digits + ".0" : digits;
  }

  /** Standard C has no name for it. */
  @Override
  public String pi() {
    return switch (language) {
      case PYTHON -> "pi";
      case JAVA -> "Math.PI";
      case C -> "acos(-1.0)";
      case SPREADSHEET -> "PI()";
    };
  }

  @Override
  public String symbol(int column) {
    return symbols.get(column);
  }

  @Override
  public String sign(String sign, boolean first) {
    return first ? sign : " " + sign + " ";
  }

  @Override
  public String brackets(String inner) {
    return "(" + inner + ")";
  }

  @Override
  public String call(Operation operation, String argument) {
    if (operation == Operation.HINGE) return function("max", number("0") + ", " + argument);
    return function(operation.name().toLowerCase(Locale.ROOT), argument);
  }

  @Override
  public String root(String inner) {
    return function("sqrt", inner);
  }

  /** A spreadsheet would read -x^2 as (-x)^2. */
  @Override
  public String power(String base, String exponent) {
    return language == Language.PYTHON
        ? base + "**" + exponent
        : function("pow", base + ", " + exponent);
  }

  private String function(String name, String arguments) {
    String own =
        switch (language) {
          case PYTHON -> name;
          case JAVA -> "Math." + name;
          case C -> name.equals("abs") || name.equals("max") ? "f" + name : name;
          case SPREADSHEET ->
              Map.of("log", "LN", "pow", "POWER").getOrDefault(name, name.toUpperCase(Locale.ROOT));
        };
    return own + brackets(arguments);
  }

  @Override
  public String product(List<String> factors) {
    return String.join("*", factors);
  }

  @Override
  public String fraction(List<String> above, List<String> below) {
    return product(above) + "/" + (below.size() == 1 ? below.get(0) : brackets(product(below)));
  }
}
