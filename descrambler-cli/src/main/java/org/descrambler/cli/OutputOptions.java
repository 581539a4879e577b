package org.descrambler.cli;

import java.nio.file.Path;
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
  boolean noReport;
}
