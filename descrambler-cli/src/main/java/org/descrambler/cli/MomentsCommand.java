package org.descrambler.cli;

import java.nio.file.Path;
import org.descrambler.Descrambler;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** descramble moments. */
@Command(
    name = "moments",
    description = "Pass over the data once, and save the moments for run --moments.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class MomentsCommand extends Subcommand {
  @Mixin private ModelArgument model = new ModelArgument();

  @Option(
      names = "--out",
      required = true,
      paramLabel = "FILE",
      description = "The .npz file to write.")
  private Path out;

  @Mixin private TapOptions taps = new TapOptions();
  @Mixin private CriterionOptions criterion = new CriterionOptions();
  @Mixin private AxisOptions axes = new AxisOptions();
  @Mixin private DataOptions data = new DataOptions();

  @Override
  public Integer call() {
    SampleSource samples =
        data.samples(terminal().in())
            .orElseThrow(
                () -> new InputException("Moments are gathered from samples. Pass --data."));
    Descrambler chosen = criterion.apply(taps.apply(open(model)));
    return MergeCommand.save(axes.apply(chosen).gather(samples), out, terminal());
  }
}
