package org.descrambler.cli;

import java.nio.file.Path;
import java.util.List;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Equations;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** descramble equation. */
@Command(
    name = "equation",
    description =
        "Find a short formula for each output of a model of a table, and test it on rows that the search never saw.")
final class EquationCommand extends Subcommand {
  @Mixin private ModelArgument model = new ModelArgument();
  @Mixin private EffortOption effort = new EffortOption();

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write. Default: <model>-equation in the working directory.")
  private @Nullable Path out;

  @Option(
      names = "--output",
      paramLabel = "NAME",
      description =
          "Of a model with several output tensors, the only one to give equations for. Default: all.")
  private @Nullable String only;

  @Mixin private AxisOptions axes = new AxisOptions();
  @Mixin private DataOptions data = new DataOptions();

  @Override
  public Integer call() {
    SampleSource samples =
        data.samples(terminal().in())
            .orElseThrow(
                () ->
                    new InputException(
                        "An equation describes a model on real rows. Pass some with --data; they need no targets."));
    data.hashEarly();
    Path folder = output(out, model.path, "-equation");
    Descrambler opened = axes.apply(effort.apply(open(model)));
    Descrambler descrambler =
        only == null ? opened : opened.criterion(Criteria.match().with("output", only));
    terminal().showFindings();
    return StagedOutput.alone(folder, claimed -> save(descrambler.equations(samples), folder));
  }

  private int save(Equations equations, Path folder) {
    List<Path> files = equations.save(folder);
    equations.reading().map(Terminal::printable).ifPresent(terminal()::print);
    terminal().print("Report: " + folder.resolve("equation.html"));
    List<String> others =
        files.stream().map(Names::of).filter(name -> !name.endsWith(".html")).toList();
    terminal().print("Beside it: " + String.join(", ", others));
    return 0;
  }
}
