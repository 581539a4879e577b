package org.descrambler.cli;

import java.nio.file.Path;
import org.descrambler.Descrambler;
import org.descrambler.ReportLevel;
import org.descrambler.spi.InputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say what to save, and where. */
final class OutputOptions {
  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write. Default: <model>-descrambled in the working directory.")
  @Nullable Path folder;

  @Option(
      names = "--no-report",
      description = "Write only the model, result.json, P and the weights.")
  private boolean noReport;

  @Option(
      names = "--report",
      paramLabel = "full|page|none",
      description =
          "full: the page, and every figure and array. page: the page, and one picture for each layer. Default: page for explain, otherwise full.")
  private @Nullable ReportLevel level;

  @Option(
      names = "--expose",
      description =
          "Give the export one more output for each descrambled signal. Implies --preserve-names.")
  private boolean expose;

  @Option(
      names = "--preserve-names",
      description = "Let every layer's name give in the export what it gave in the original.")
  private boolean preserveNames;

  @Option(
      names = "--keep",
      paramLabel = "R2",
      description =
          "Also write a smaller model that keeps this R² of the output, such as 0.99. Needs --data.")
  private @Nullable Double keep;

  Descrambler apply(Descrambler descrambler) {
    Descrambler chosen = reporting(descrambler).expose(expose).preserveNames(preserveNames);
    return keep == null ? chosen : chosen.keep(keep);
  }

  private Descrambler reporting(Descrambler descrambler) {
    if (noReport && level != null && level != ReportLevel.NONE)
      throw new InputException(
          "--no-report and --report ask for different things. Pass one of them.");
    if (noReport) return descrambler.report(ReportLevel.NONE);
    return level == null ? descrambler : descrambler.report(level);
  }
}
