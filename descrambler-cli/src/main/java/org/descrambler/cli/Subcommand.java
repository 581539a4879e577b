package org.descrambler.cli;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.Descrambler;
import org.descrambler.Export;
import org.descrambler.Result;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.InputException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

/** What all commands share. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
abstract class Subcommand implements Callable<Integer> {
  @ParentCommand private Main main;
  @Spec private CommandSpec spec;

  Terminal terminal() {
    return main.terminal();
  }

  Descrambler open(ModelArgument model) {
    Descrambler opened = open(model.path, model.architecture);
    return model.normalizer == null ? opened : opened.normalizer(model.normalizer);
  }

  /** A second model gets the first one's normalizer, unless it scales its input itself. */
  Descrambler openOther(Path other, ModelArgument first) {
    Descrambler opened = open(other, null);
    if (first.normalizer == null) return opened;
    Optional<ActivationPropagator> own = opened.network().normaliser();
    own.ifPresent(ActivationPropagator::close);
    return own.isPresent() ? opened : opened.normalizer(first.normalizer);
  }

  private Descrambler open(Path model, @Nullable Path architecture) {
    List<String> words =
        Stream.concat(
                Stream.of("descramble"),
                spec.root().commandLine().getParseResult().originalArgs().stream())
            .toList();
    return (architecture == null ? Descrambler.open(model) : Descrambler.open(model, architecture))
        .monitor(terminal())
        .command(words);
  }

  /** The chosen output folder, or one named after the model in the working directory. */
  static Path output(@Nullable Path chosen, Path model, String suffix) {
    Path folder =
        chosen != null
            ? chosen
            : Path.of(
                String.valueOf(model.getFileName()).replaceFirst("(?<=.)(\\.weights)?\\.[^.]*$", "")
                    + suffix);
    if (Files.exists(folder) && !Files.isDirectory(folder))
      throw new InputException(folder + " is a file, not a folder. Choose another with --out.");
    return folder;
  }

  /** Claims the folder, makes a result and saves it there, and prints its numbers and files. */
  int save(Supplier<Result> run, Path folder) {
    terminal().showFindings();
    return StagedOutput.alone(folder, claimed -> save(run.get(), folder));
  }

  private int save(Result result, Path folder) {
    Export export = result.save(folder);
    List<String> lines =
        terminal().isBrief()
            ? ResultText.summary(result, export)
            : ResultText.lines(result, export);
    lines.stream().map(Terminal::printable).forEach(terminal()::print);
    result.reduced().map(Object::toString).ifPresent(terminal()::print);
    terminal().explainTerms();
    if (export.hasModel()) terminal().print("Model:  " + export.model());
    if (result.exposes())
      terminal()
          .print(
              Terminal.printable(
                  "Its added outputs: " + String.join(", ", export.signals().values())));
    result
        .reduced()
        .ifPresent(
            reduced -> terminal().print("Reduced model: " + folder.resolve(reduced.fileName())));
    if (result.explanations().isPresent())
      terminal().print("Contributions: " + folder.resolve("predictions.csv"));
    export.report().ifPresent(report -> terminal().print("Report: " + report));
    return 0;
  }
}
