package org.descrambler.cli;

import java.util.List;
import org.descrambler.Criteria;
import picocli.CommandLine.Command;

/** descramble criteria. */
@Command(
    name = "criteria",
    description = "List the criteria, those of plug-ins included, with their options.")
final class CriteriaCommand extends Subcommand {
  @Override
  public Integer call() {
    terminal()
        .table(
            Criteria.all().stream()
                .map(criterion -> List.of(criterion.name(), criterion.description()))
                .toList());
    return 0;
  }
}
