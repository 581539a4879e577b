package org.descrambler.samples;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.ToDoubleFunction;
import org.descrambler.TapResult;
import org.descrambler.analysis.Analysis;
import picocli.CommandLine.Option;

/** A seeded experiment. It prints its numbers, and keeps them in numbers.txt beside its figures. */
abstract class Experiment implements Callable<Integer> {
  @Option(names = "--out", required = true, description = "Where to write.")
  Path out = Path.of(".");

  @Option(names = "--seed", description = "Seeds the data and the training.")
  long seed = 1;

  final Map<String, Double> numbers = new LinkedHashMap<>();
  private final List<String> lines = new ArrayList<>();

  abstract void run() throws IOException;

  @Override
  public Integer call() throws IOException {
    Files.createDirectories(out);
    run();
    Files.write(out.resolve("numbers.txt"), lines);
    return 0;
  }

  /** NaN stands for something that was not found. */
  void record(String name, double value) {
    numbers.put(name, value);
    lines.add(
        name + ": " + (Double.isNaN(value) ? "none" : String.format(Locale.ROOT, "%.4g", value)));
    System.out.println(lines.get(lines.size() - 1));
  }

  /** Records a measure of the descrambled weights, and of their shuffled control. */
  void record(String name, TapResult tap, ToDoubleFunction<Analysis> measure) {
    record(name, measure.applyAsDouble(tap.analysis()));
    record(name + ", control", measure.applyAsDouble(tap.controlAnalysis().orElseThrow()));
  }
}
