package org.descrambler.cli;

import java.nio.file.Path;
import org.descrambler.Descrambler;
import org.descrambler.Rotations;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** descramble apply. */
@Command(
    name = "apply",
    description = "Apply the rotations of an earlier result to a model, and score them.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class ApplyCommand extends Subcommand {
  @Mixin private ModelArgument model = new ModelArgument();

  @Parameters(index = "1", paramLabel = "RESULT", description = "The folder that a run wrote.")
  private Path saved;

  @Mixin private OutputOptions output = new OutputOptions();
  @Mixin private AxisOptions axes = new AxisOptions();
  @Mixin private DataOptions data = new DataOptions();

  @Override
  public Integer call() {
    data.hashEarly();
    Path folder = output(output.folder, model.path, "-applied");
    Descrambler chosen = open(model).rotations(Rotations.load(saved));
    return save(() -> data.run(axes.apply(output.apply(chosen)), terminal().in()), folder);
  }
}
