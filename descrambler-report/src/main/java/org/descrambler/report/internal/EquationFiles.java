package org.descrambler.report.internal;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Equation;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.expression.LatexNotation;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;

/** The files in which a user takes equations away. */
final class EquationFiles {
  static final String PYTHON_IMPORTS =
      "from math import asin, atan, cos, exp, log, pi, sin, sqrt, tanh\n\n\n";
  static final String C_INCLUDES = "#include <math.h>\n\n";
  private static final int COLUMN_WIDTH = 20;

  private EquationFiles() {}

  /** Writes none if there are no equations. Returns any warnings. */
  static List<String> write(List<Equation> equations, Path folder) throws IOException {
    if (equations.isEmpty()) return List.of();
    Function<Equation.Format, String> all =
        format -> equations.stream().map(own -> own.as(format)).collect(Collectors.joining("\n"));
    Files.writeString(
        folder.resolve("equation.py"), PYTHON_IMPORTS + all.apply(Equation.Format.PYTHON));
    Files.writeString(folder.resolve("equation.c"), C_INCLUDES + all.apply(Equation.Format.C));
    Files.writeString(
        folder.resolve("Equation.java"),
        "public final class Equation {\n" + all.apply(Equation.Format.JAVA).indent(2) + "}\n");
    Files.writeString(folder.resolve("equation.tex"), document(equations));
    writeWorkbook(equations, folder.resolve("equation.xlsx"));
    Map<Path, Figure> figures = new LinkedHashMap<>();
    for (Equation own : equations)
      figures.put(
          folder.resolve("equation" + (equations.size() == 1 ? "" : figures.size() + 1) + ".png"),
          EquationSection.against(own));
    return PngFiles.write(figures);
  }

  /** Unlike a displayed formula, one in the line breaks where it is too long. */
  private static String document(List<Equation> equations) {
    StringBuilder text =
        new StringBuilder("\\documentclass{article}\n\\begin{document}\n\\raggedright\n");
    for (Equation own : equations) {
      text.append("\n$\\displaystyle ")
          .append(own.as(Equation.Format.LATEX))
          .append("$\n\n\\medskip\n");
      own.sentences().forEach(sentence -> text.append(LatexNotation.text(sentence)).append('\n'));
      text.append("\n\\bigskip\n");
    }
    return text + "\\end{document}\n";
  }

  private static void writeWorkbook(List<Equation> equations, Path file) throws IOException {
    try (OutputStream out = Files.newOutputStream(file);
        Workbook book = new Workbook(out, "Descrambler", null)) {
      for (int k = 0; k < equations.size(); k++)
        fill(
            book.newWorksheet(equations.size() == 1 ? "Equation" : "Equation " + (k + 1)),
            equations.get(k));
    }
  }

  /** The names are in the first row, and the inputs and the formula in the second. */
  private static void fill(Worksheet sheet, Equation equation) {
    List<Equation.Symbol> symbols = equation.symbols();
    for (int j = 0; j < symbols.size(); j++) {
      Equation.Symbol symbol = symbols.get(j);
      sheet.value(
          0,
          j,
          symbol.column()
              + symbol.category().map(category -> " is " + category + " (1 or 0)").orElse(""));
      boolean ends = symbol.low() == 0 && symbol.high() == 1;
      sheet.value(
          1,
          j,
          ends
              ? 0
              : Double.parseDouble(
                  Decimals.within(
                      (symbol.low() + symbol.high()) / 2, 2, (symbol.high() - symbol.low()) / 20)));
    }
    sheet.value(0, symbols.size(), equation.output());
    sheet.formula(1, symbols.size(), equation.as(Equation.Format.SPREADSHEET).substring(1));
    sheet.range(0, 0, 0, symbols.size()).style().bold().set();
    IntStream.rangeClosed(0, symbols.size()).forEach(j -> sheet.width(j, COLUMN_WIDTH));
    int row = 3;
    for (String sentence : equation.sentences()) sheet.value(row++, 0, sentence);
  }
}
