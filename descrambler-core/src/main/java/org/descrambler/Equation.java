package org.descrambler;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.internal.equation.EquationSentences;
import org.descrambler.internal.equation.Feature;
import org.descrambler.internal.equation.ModelEquations;
import org.descrambler.internal.equation.OutputEquation;
import org.descrambler.internal.equation.SourceCode;
import org.descrambler.internal.equation.Tested;
import org.descrambler.internal.expression.CodeNotation;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.expression.LatexNotation;
import org.descrambler.internal.expression.MathMlNotation;
import org.descrambler.internal.expression.Printer;
import org.descrambler.internal.expression.Size;
import org.descrambler.internal.expression.Sum;
import org.descrambler.spi.InputException;

/**
 * A short formula for one of a model's outputs, as it is printed and was tested. It describes the
 * model on rows like its samples, and is no proof of a law. Immutable.
 *
 * <pre>{@code
 * Equation period = Descrambler.open(model).equations(samples).of("period");
 * double years = period.evaluate(Map.of("a", 1.52, "Mstar", 1.0));
 * }</pre>
 */
public final class Equation {
  /**
   * A name in the expression, with the range of its samples.
   *
   * @param category if there is one, the symbol is 1 where the column has it, and otherwise 0
   */
  public record Symbol(
      String name, String column, Optional<String> category, double low, double high) {}

  /**
   * A fitted number, and the values for which the squared error at most doubles when the others are
   * fitted again. An end is infinite where none was found.
   */
  public record FittedConstant(double value, double low, double high) {}

  /** A sample that the search never saw. It is counted from 1, or is 0 if that is not known. */
  public record TestRow(long number, double model, double equation) {}

  /** The forms in which an equation can be taken away. */
  public enum Format {
    /** For maths mode. */
    LATEX,
    /** A {@code math} element. */
    MATHML,
    /** A function, which needs the names of the module {@code math}. */
    PYTHON,
    /** A static method. */
    JAVA,
    /** A function, which needs {@code math.h}. */
    C,
    /** A formula that finds its symbols in the cells A2, B2 and so on. */
    SPREADSHEET
  }

  private static final int LETTERS = 26;

  private final ModelEquations.Entry entry;
  private final OutputEquation found;
  private final Tested own;
  private final String function;

  Equation(ModelEquations.Entry entry, Tested own, String function) {
    this.entry = entry;
    this.own = own;
    this.function = function;
    found = entry.found();
  }

  /** What it gives, such as "period" or "log-odds of malignant". */
  public String output() {
    return found.output();
  }

  /** The right-hand side, in Python's syntax. */
  public String expression() {
    return found.print(own);
  }

  /** Those that it uses, in the order of the columns. Its functions take them in this order. */
  public List<Symbol> symbols() {
    return Arrays.stream(own.expression().columns())
        .mapToObj(
            j -> {
              Feature feature = found.features().get(j);
              Interval range = found.ranges().get(j);
              return new Symbol(
                  feature.symbol(),
                  feature.column(),
                  feature.category(),
                  range.low(),
                  range.high());
            })
        .toList();
  }

  /**
   * Its value for one row, which may lie outside the ranges of its {@link #symbols}.
   *
   * @param row by the name of each column that it uses, a number or one of the model's categories.
   *     NaN is an empty cell, which is filled if the model fills it.
   */
  public double evaluate(Map<String, ?> row) {
    double[] values = new double[found.features().size()];
    for (int j : own.expression().columns()) values[j] = valueOf(found.features().get(j), row);
    return own.expression().evaluate(values);
  }

  private static double valueOf(Feature feature, Map<String, ?> row) {
    Object cell = row.get(feature.column());
    if (cell == null)
      throw new InputException(
          "The equation uses the column \"%s\", but the row has only %s. Add it.",
          feature.column(), row.keySet());
    return feature.valueOf(cell);
  }

  /** Against the model, on the {@link #testRows}. */
  public double rSquared() {
    return own.closeness().rSquared();
  }

  /** The median of its absolute differences from the model, on the {@link #testRows}. */
  public double typicalError() {
    return own.closeness().typicalError();
  }

  /** False only if it follows the model closely, the typical row too, with few fitted constants. */
  public boolean isApproximation() {
    return own.isApproximation();
  }

  /** Its description length, in which a fitted number counts for more than an exact one. */
  public int size() {
    return Size.of(own.expression());
  }

  /** As they are printed: in that order, and without their signs. */
  public List<FittedConstant> constants() {
    return found.constants(own).stream()
        .map(each -> new FittedConstant(each.value(), each.low(), each.high()))
        .toList();
  }

  public List<TestRow> testRows() {
    OutputEquation.TestRows rows = found.rows();
    return IntStream.range(0, rows.numbers().length)
        .mapToObj(i -> new TestRow(rows.numbers()[i], rows.model()[i], own.values()[i]))
        .toList();
  }

  /** The best equations of each size for this output, from the shortest on. */
  public List<Equation> front() {
    return found.front().stream().map(other -> new Equation(entry, other, function)).toList();
  }

  /** One of another form that fits as well as the chosen one, if the search met any. */
  public Optional<Equation> rival() {
    return found.rival().map(other -> new Equation(entry, other, function));
  }

  /** How well it holds, and where. */
  public List<String> sentences() {
    return EquationSentences.of(entry, own);
  }

  /** The whole equation in another form. */
  public String as(Format format) {
    Sum expression = own.expression();
    return switch (format) {
      case LATEX ->
          LatexNotation.name(output())
              + " = "
              + Printer.print(expression, new LatexNotation(found.symbols()));
      case MATHML ->
          "<math displaystyle=\"true\">%s<mo>=</mo>%s</math>"
              .formatted(
                  MathMlNotation.name(output()),
                  Printer.print(expression, new MathMlNotation(found.symbols())));
      case PYTHON, JAVA, C ->
          new SourceCode(found, own, CodeNotation.Language.valueOf(format.name()), function)
              .toString();
      case SPREADSHEET ->
          "="
              + Printer.print(
                  expression, new CodeNotation(CodeNotation.Language.SPREADSHEET, cells()));
    };
  }

  private List<String> cells() {
    int[] used = own.expression().columns();
    return IntStream.range(0, found.features().size())
        .mapToObj(j -> letters(Math.max(0, Arrays.binarySearch(used, j))) + 2)
        .toList();
  }

  private static String letters(int column) {
    return (column < LETTERS ? "" : letters(column / LETTERS - 1))
        + (char) ('A' + column % LETTERS);
  }

  /** Such as {@code period = a**1.5/sqrt(Mstar)}. */
  @Override
  public String toString() {
    return output() + " = " + expression();
  }
}
