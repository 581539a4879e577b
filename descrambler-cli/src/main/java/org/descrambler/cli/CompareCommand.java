package org.descrambler.cli;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Comparison;
import org.descrambler.Descrambler;
import org.descrambler.Ensemble;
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
        "Say how far 2 to 32 models of one task agree, give their common equation, and show the descrambled weights of the first two side by side.")
final class CompareCommand extends Subcommand {
  @Mixin private ModelArgument model = new ModelArgument();

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "OTHER",
      description = "The other models, in any formats.")
  private List<Path> others = new ArrayList<>();

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Where to write. Default: <model>-compared in the working directory.")
  private @Nullable Path out;

  @Mixin private TapOptions taps = new TapOptions();
  @Mixin private MethodOptions method = new MethodOptions();
  @Mixin private EffortOption effort = new EffortOption();
  @Mixin private DataOptions data = new DataOptions();

  @Override
  public Integer call() {
    if (data.readsStandardInput())
      throw new InputException(
          "compare reads the data once for each model, which standard input does not allow. Pass a file.");
    data.hashEarly();
    Path folder = output(out, model.path, "-compared");
    Descrambler first = effort.apply(method.apply(taps.apply(open(model))));
    List<Descrambler> rest =
        others.stream().map(other -> method.apply(taps.apply(openOther(other, model)))).toList();
    Comparison comparison =
        StagedOutput.alone(
            folder,
            claimed -> {
              Comparison made =
                  data.samples(terminal().in())
                      .map(samples -> first.compare(rest, samples))
                      .orElseGet(() -> first.compare(rest));
              made.save(folder);
              return made;
            });
    comparison.first().reading().ifPresent(terminal()::note);
    comparison.notes().forEach(terminal()::note);
    Stream.of(findings(comparison), scores(comparison), layers(comparison))
        .flatMap(List::stream)
        .map(Terminal::printable)
        .forEach(terminal()::print);
    terminal().explainTerms();
    terminal().print("Report: " + folder.resolve("compare.html"));
    return 0;
  }

  /** Of two models, the verdict stands in for the ensemble's first sentence. */
  private static List<String> findings(Comparison comparison) {
    List<String> sentences = comparison.ensemble().map(Ensemble::sentences).orElse(List.of());
    if (comparison.members().size() > 2) return sentences;
    return Stream.concat(Stream.of(comparison.verdict()), sentences.stream().skip(1)).toList();
  }

  private static List<String> scores(Comparison comparison) {
    List<String> names =
        comparison.members().size() == 2 ? List.of("First", "Second") : comparison.names();
    return IntStream.range(0, names.size())
        .mapToObj(
            k ->
                comparison
                    .members()
                    .get(k)
                    .describeTask()
                    .map(score -> names.get(k) + ": " + score))
        .flatMap(Optional::stream)
        .toList();
  }

  private static List<String> layers(Comparison comparison) {
    return comparison.pairs().stream()
        .map(
            pair ->
                String.format(
                    Locale.ROOT,
                    "%s and %s%s: similarity %.3f after alignment (%.3f by chance; %.3f descrambled, %.3f raw)",
                    pair.first().tap(),
                    pair.second().tap(),
                    comparison.members().size() > 2 ? " of the first two models" : "",
                    pair.similarity(),
                    pair.chance(),
                    pair.descrambled(),
                    pair.raw()))
        .toList();
  }
}
