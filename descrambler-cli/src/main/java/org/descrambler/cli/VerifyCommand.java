package org.descrambler.cli;

import java.nio.file.Path;
import org.descrambler.Descrambler;
import org.descrambler.Equivalence;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** descramble verify. */
@Command(name = "verify", description = "Check that two models compute the same function.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class VerifyCommand extends Subcommand {
  @Mixin private ModelArgument model = new ModelArgument();

  @Parameters(
      index = "1",
      paramLabel = "OTHER",
      description = "The model to check against it, in any format.")
  private Path other;

  @Mixin private DataOptions data = new DataOptions();

  @Override
  public Integer call() {
    Descrambler first = open(model);
    Descrambler second = openOther(other, model);
    if (!data.given())
      terminal().note("No data was given, so both models were fed seeded normal noise.");
    Equivalence equivalence =
        data.samples(terminal().in())
            .map(samples -> first.verify(second, samples))
            .orElseGet(() -> first.verify(second));
    equivalence.notes().forEach(terminal()::note);
    terminal()
        .print((equivalence.equivalent() ? "Equivalent: " : "Not equivalent: ") + equivalence);
    return equivalence.equivalent() ? 0 : Main.NOT_EQUIVALENT;
  }
}
