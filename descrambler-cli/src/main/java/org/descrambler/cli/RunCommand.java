package org.descrambler.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.descrambler.Descrambler;
import org.descrambler.spi.InputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** descramble run. */
@Command(
    name = "run",
    description = "Descramble a model: write an equivalent one, its rotations and a report.")
class RunCommand extends Subcommand {
  @Mixin private ModelArgument model = new ModelArgument();
  @Mixin private OutputOptions output = new OutputOptions();
  @Mixin private TapOptions taps = new TapOptions();
  @Mixin private MethodOptions method = new MethodOptions();
  @Mixin private DataOptions data = new DataOptions();
  @Mixin private EffortOption effort = new EffortOption();

  @Option(
      names = "--moments",
      paramLabel = "FILE",
      description = "Solve from saved moments, in place of --data. Repeatable.")
  private List<Path> moments = new ArrayList<>();

  @Option(
      names = "--uses",
      negatable = true,
      description =
          "Find what the model uses: its response, the inputs that matter, and its formula (or do not). Default: only for explain.")
  private @Nullable Boolean uses;

  @Option(
      names = "--row",
      split = ",",
      paramLabel = "N",
      description =
          "Explain the prediction for this sample of the data, counting from 1. Repeatable.")
  private List<Long> rowNumbers = new ArrayList<>();

  @Option(
      names = "--rows",
      paramLabel = "[NAME=]FILE",
      description =
          "Explain the prediction for each row of a file like the data. It needs no targets.")
  private List<String> rows = new ArrayList<>();

  @Override
  public Integer call() {
    if (data.hasTargets() && !moments.isEmpty())
      throw new InputException(
          "Moments hold their targets already. Pass --target to `descramble moments` instead.");
    if (data.given() && !moments.isEmpty())
      throw new InputException(
          "--data and --moments are two sources of the same thing. Pass one of them.");
    data.hashEarly();
    Path folder = output(output.folder, model.path, "-descrambled");
    Descrambler opened = uses == null ? open(model) : open(model).uses(uses);
    Descrambler descrambler =
        output.apply(method.apply(taps.apply(defaults(effort.apply(withRows(opened))))));
    return save(
        () ->
            moments.isEmpty()
                ? data.run(descrambler, terminal().in())
                : descrambler.solve(MergeCommand.merge(moments)),
        folder);
  }

  private Descrambler withRows(Descrambler descrambler) {
    // Files for named inputs are parts of the same rows. Any other has its own header and numbers.
    boolean named = rows.stream().anyMatch(DataOptions::namesAnInput);
    Descrambler chosen = descrambler;
    for (List<String> files : named ? List.of(rows) : rows.stream().map(List::of).toList())
      chosen = chosen.rows(data.rows(files, terminal().in()));
    for (long number : rowNumbers) chosen = chosen.row(number);
    return chosen;
  }

  Descrambler defaults(Descrambler descrambler) {
    return descrambler;
  }
}
