package org.descrambler.cli;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.spi.Criterion;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say what counts as readable. */
final class CriterionOptions {

  @Option(
      names = "--criterion",
      paramLabel = "NAME",
      completionCandidates = Known.class,
      description =
          "What counts as readable: ${COMPLETION-CANDIDATES}. Default: match for explain, otherwise smoothness.")
  private @Nullable String criterion;

  @Option(
      names = "--option",
      paramLabel = "NAME=VALUE",
      description =
          "An option of the criterion, such as to=input or grid=16x16. Repeatable. See descramble criteria.")
  private Map<String, String> options = new LinkedHashMap<>();

  Descrambler apply(Descrambler descrambler) {
    if (criterion == null && options.isEmpty()) return descrambler;
    Criterion chosen = criterion == null ? descrambler.criterion() : Criteria.named(criterion);
    for (Map.Entry<String, String> option : options.entrySet())
      chosen = chosen.with(option.getKey(), option.getValue());
    return descrambler.criterion(chosen);
  }

  /** For --help and shell completion. */
  static final class Known implements Iterable<String> {
    @Override
    public Iterator<String> iterator() {
      return Criteria.all().stream().map(Criterion::name).iterator();
    }
  }
}
