package org.descrambler.cli;

import org.descrambler.Descrambler;
import picocli.CommandLine.Command;

/** descramble explain. */
@Command(
    name = "explain",
    description =
        "Say what a model uses, give its equation, and show on one page how its layers get there. This is run with --uses, --effort 1, --criterion match and --report page.")
final class ExplainCommand extends RunCommand {
  @Override
  Descrambler defaults(Descrambler descrambler) {
    return descrambler.explaining();
  }
}
