package org.descrambler.cli;

import org.descrambler.Axis;
import org.descrambler.Descrambler;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say what the values of a model's input and output are. */
final class AxisOptions {
  @Option(
      names = "--input-axis",
      paramLabel = "AXIS",
      description =
          "What the input's values are: NAME=FIRST:LAST such as 'time (s)=0:2', an image such as 28x28 or 32x32x3, unordered, or a file of labels. Default: inferred.")
  private @Nullable String input;

  @Option(
      names = "--output-axis",
      paramLabel = "AXIS",
      description = "The same for the output, and for the targets.")
  private @Nullable String output;

  Descrambler apply(Descrambler descrambler) {
    Descrambler chosen = input == null ? descrambler : descrambler.inputAxis(Axis.parse(input));
    return output == null ? chosen : chosen.outputAxis(Axis.parse(output));
  }
}
