package org.descrambler.cli;

import org.descrambler.Descrambler;
import picocli.CommandLine.Command;

/** descramble explain. */
@Command(
    name = "explain",
    description =
        "Give each hidden neuron a meaning, and show what the layers do on one page. This is run with --criterion match and --report page.")
final class ExplainCommand extends RunCommand {
  @Override
  Descrambler defaults(Descrambler descrambler) {
    return descrambler.explaining();
  }
}
