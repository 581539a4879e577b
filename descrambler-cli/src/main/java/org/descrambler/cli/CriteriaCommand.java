package org.descrambler.cli;

import picocli.CommandLine.Command;
import org.descrambler.Criteria;
import java.util.List;
/** descramble criteria. */
@Command(name = "criteria", description = "List the criteria, those of plug-ins included, with their options.")
final class CriteriaCommand extends Subcommand {
  @Override
  public Integer call() {
    terminal().table(Criteria.all().stream().map(criterion -> List.of(criterion.name(), criterion.description())).toList());
    return 0;
  }
}
