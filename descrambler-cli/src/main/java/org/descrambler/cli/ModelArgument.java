package org.descrambler.cli;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The model that a command works on. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class ModelArgument {
  @Parameters(
      index = "0",
      paramLabel = "MODEL",
      description = "An ONNX, Keras or DL4J file. The format is found from the content.")
  Path path;

  @Option(
      names = "--architecture",
      paramLabel = "JSON",
      description = "The architecture of a weights-only Keras file, if it is not beside it.")
  @Nullable Path architecture;

  @Option(
      names = "--normalizer",
      paramLabel = "FILE",
      description = "The normalizer of a DL4J model, if it was saved apart.")
  @Nullable Path normalizer;
}
