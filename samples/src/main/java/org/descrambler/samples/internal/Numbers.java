package org.descrambler.samples.internal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import org.descrambler.TapResult;
import org.descrambler.analysis.Analysis;
import org.descrambler.spi.InputException;

/** An experiment's numbers by name. NaN stands for something that was not found. */
public final class Numbers {
  /** What follows a name, for the same measure of shuffled weights. */
  public static final String CONTROL = ", control";

  static final String FILE = "numbers.txt";
  private static final String NONE = "none";
  private static final String SEPARATOR = ": ";

  private final List<String> lines = new ArrayList<>();

  public void record(String name, double value) {
    String line = name + SEPARATOR + text(value);
    lines.add(line);
    System.out.println(line);
  }

  private static String text(double value) {
    if (Double.isNaN(value)) return NONE;
    return String.format(Locale.ROOT, value == Math.rint(value) ? "%.0f" : "%.4g", value);
  }

  /** Records a measure of the descrambled weights, and of their shuffled control. */
  public void record(String name, TapResult tap, ToDoubleFunction<Analysis> measure) {
    record(name, measure.applyAsDouble(tap.analysis()));
    record(name + CONTROL, measure.applyAsDouble(tap.controlAnalysis().orElseThrow()));
  }

  void write(Path folder) throws IOException {
    Files.write(folder.resolve(FILE), lines);
  }

  /** The numbers of the experiment that wrote into this folder. */
  public static Map<String, Double> read(Path folder) throws IOException {
    Path file = folder.resolve(FILE);
    if (!Files.isRegularFile(file))
      throw new InputException(
          file + " is missing. Run that experiment to its end; docs/paper.md has the commands.");
    Map<String, Double> numbers = new LinkedHashMap<>();
    for (String line : Files.readAllLines(file)) {
      int end = line.lastIndexOf(SEPARATOR);
      String value = end < 0 ? "" : line.substring(end + SEPARATOR.length());
      try {
        numbers.put(
            line.substring(0, Math.max(0, end)),
            value.equals(NONE) ? Double.NaN : Double.parseDouble(value));
      } catch (NumberFormatException e) {
        throw new InputException(
            "%s has no number in the line \"%s\". Run that experiment again.", file, line, e);
      }
    }
    return numbers;
  }
}
