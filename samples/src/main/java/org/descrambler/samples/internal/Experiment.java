package org.descrambler.samples.internal;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.analysis.Finding;
import org.descrambler.spi.InputException;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Option;

/** A seeded experiment. It prints its numbers, and keeps them in numbers.txt beside its figures. */
public abstract class Experiment implements Callable<Integer> {
  @Option(
      names = "--out",
      required = true,
      showDefaultValue = Visibility.NEVER,
      description = "Where to write.")
  protected Path out = Path.of(".");

  @Option(names = "--seed", description = "Seeds the data and the training.")
  protected long seed = 1;

  protected final Numbers numbers = new Numbers();

  /** Reads the user's files, before anything is written. */
  protected void read() throws IOException {}

  protected abstract void run() throws IOException;

  @Override
  public Integer call() throws IOException {
    read();
    if (Files.exists(out) && !Files.isDirectory(out))
      throw new InputException("%s is a file. Give a folder for --out.", out);
    Files.createDirectories(out);
    // Only a finished run has numbers, so those of an earlier one cannot pass for its own.
    Files.deleteIfExists(out.resolve(Numbers.FILE));
    run();
    numbers.write(out);
    return 0;
  }

  /** Prints the product's own sentences on the first tap, and where the rest is. */
  protected static void announce(Result result, Path folder) {
    TapResult tap = result.taps().get(0);
    result.task().ifPresent(System.out::println);
    result.uses().ifPresent(System.out::println);
    result.equations().filter(found -> !found.all().isEmpty()).ifPresent(System.out::println);
    for (Finding finding : tap.findings())
      System.out.println(
          finding.sentence() + (finding.inControl() ? " Shuffled weights show this too." : ""));
    System.out.println("Report: " + folder.resolve("report.html"));
  }
}
