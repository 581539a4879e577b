package org.descrambler.cli;

import org.descrambler.Descrambler;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** descramble explain. */
@Command(
    name = "explain",
    description =
        "Say what a model uses, give its equation, and show on one page how its layers get there. This is run with --uses, --effort 1, --criterion match and --report page.")
final class ExplainCommand extends RunCommand {
  @Option(
      names = "--verbose",
      description = "Print every finding, each layer's numbers, and the meaning of the terms.")
  private boolean verbose;

  @Override
  public Integer call() {
    if (!verbose) terminal().beBrief();
    return super.call();
  }

  @Override
  Descrambler defaults(Descrambler descrambler) {
    return descrambler.explaining();
  }
}
