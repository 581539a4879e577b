package org.descrambler.internal.equation;

import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.expression.CodeNotation;
import org.descrambler.internal.expression.Identifiers;
import org.descrambler.internal.expression.Printer;

/**
 * An equation as a function in a programming language. The user's names appear only as identifiers
 * that the language accepts, and in comments from which they cannot escape.
 */
public final class SourceCode {
  private final OutputEquation found;
  private final Tested own;
  private final CodeNotation.Language language;
  private final List<String> symbols;
  private final String name;

  /** The name is made an identifier. */
  public SourceCode(OutputEquation found, Tested own, CodeNotation.Language language, String name) {
    this.found = found;
    this.own = own;
    this.language = language;
    UnaryOperator<List<String>> identifiers =
        language == CodeNotation.Language.PYTHON
            ? Identifiers::forPython
            : Identifiers::forJavaAndC;
    symbols = identifiers.apply(found.symbols());
    this.name = identifiers.apply(List.of(name)).get(0);
  }

  @Override
  public String toString() {
    String body = Printer.print(own.expression(), new CodeNotation(language, symbols));
    boolean python = language == CodeNotation.Language.PYTHON;
    String parameters =
        Arrays.stream(own.expression().columns())
            .mapToObj(j -> (python ? "" : "double ") + symbols.get(j))
            .collect(Collectors.joining(", "));
    String comments =
        comments()
            .map(line -> (python ? "# " : "// ") + harmless(line) + "\n")
            .collect(Collectors.joining());
    if (python) return comments + "def %s(%s):\n    return %s\n".formatted(name, parameters, body);
    String modifiers = language == CodeNotation.Language.JAVA ? "public static " : "";
    return comments
        + "%sdouble %s(%s) {\n  return %s;\n}\n".formatted(modifiers, name, parameters, body);
  }

  private Stream<String> comments() {
    String title =
        "An equation for the model's %s, with R^2 %s against it."
            .formatted(found.output(), Decimals.rSquared(own.closeness().rSquared()));
    return Stream.concat(
        Stream.of(title), Arrays.stream(own.expression().columns()).mapToObj(this::describe));
  }

  private String describe(int index) {
    Feature feature = found.features().get(index);
    String range =
        feature.category().isPresent()
            ? ""
            : ", " + EquationSentences.range(found.ranges().get(index));
    return "%s is %s%s.".formatted(symbols.get(index), EquationSentences.meaning(feature), range);
  }

  /**
   * Java reads a backslash and a u as an escape even in a comment, and in any encoding ASCII is
   * safe.
   */
  private String harmless(String line) {
    return line.codePoints()
        .mapToObj(c -> isSafe(c) ? Character.toString(c) : "<U+%04X>".formatted(c))
        .collect(Collectors.joining());
  }

  private boolean isSafe(int c) {
    return (c >= ' ' && c <= '~' && c != '\\')
        || (language == CodeNotation.Language.PYTHON && Character.isLetter(c));
  }
}
