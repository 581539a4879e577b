package org.descrambler.cli;

import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.descrambler.Comparison;
import org.descrambler.Descrambler;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.spi.InputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** descramble compare. */
@Command(
    name = "compare",
    description =
        "Say whether two models learned the same, and show their descrambled weights side by side.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class CompareCommand extends Subcommand {
  @Mixin private ModelArgument model = new ModelArgument();

  @Parameters(index = "1", paramLabel = "OTHER", description = "The second model, in any format.")
  private Path other;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write. Default: <model>-compared in the working directory.")
  private @Nullable Path out;

  @Mixin private TapOptions taps = new TapOptions();
  @Mixin private MethodOptions method = new MethodOptions();
  @Mixin private DataOptions data = new DataOptions();

  @Override
  public Integer call() {
    if (data.readsStandardInput())
      throw new InputException(
          "compare reads the data twice, which standard input does not allow. Pass a file.");
    data.hashEarly();
    Path folder = output(out, model.path, "-compared");
    Descrambler first = method.apply(taps.apply(open(model))).control(false).uses(true);
    Descrambler second =
        method.apply(taps.apply(openOther(other, model))).control(false).uses(true);
    // Refuses a model that cannot be descrambled before any data is read.
    List.of(first, second).forEach(Descrambler::taps);
    Comparison comparison =
        StagedOutput.alone(
            folder,
            claimed -> {
              Comparison made =
                  data.run(first, terminal().in()).compare(data.run(second, terminal().in()));
              made.save(folder);
              return made;
            });
    comparison.first().reading().ifPresent(terminal()::note);
    comparison.notes().forEach(terminal()::note);
    terminal().print(Terminal.printable(comparison.verdict()));
    comparison
        .first()
        .describeTask()
        .ifPresent(score -> terminal().print(Terminal.printable("First: " + score)));
    comparison
        .second()
        .describeTask()
        .ifPresent(score -> terminal().print(Terminal.printable("Second: " + score)));
    for (Comparison.Pair pair : comparison.pairs()) {
      terminal()
          .print(
              Terminal.printable(
                  String.format(
                      Locale.ROOT,
                      "%s and %s: similarity %.3f after alignment (%.3f by chance; %.3f descrambled, %.3f raw)",
                      pair.first().tap(),
                      pair.second().tap(),
                      pair.similarity(),
                      pair.chance(),
                      pair.descrambled(),
                      pair.raw())));
    }
    terminal().explainTerms();
    terminal().print("Report: " + folder.resolve("compare.html"));
    return 0;
  }
}
