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
          "full: the page, and every figure and array. page: the page, and one picture for each tap. Default: page for explain, otherwise full.")
  private @Nullable ReportLevel level;

  Descrambler apply(Descrambler descrambler) {
    if (noReport && level != null && level != ReportLevel.NONE)
      throw new InputException(
          "--no-report and --report ask for different things. Pass one of them.");
    if (noReport) return descrambler.report(ReportLevel.NONE);
    return level == null ? descrambler : descrambler.report(level);
  }
}
