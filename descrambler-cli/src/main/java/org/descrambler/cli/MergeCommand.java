package org.descrambler.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.descrambler.Moments;
import org.descrambler.spi.InputException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** descramble merge. */
@Command(
    name = "merge",
    description = "Merge moments that were gathered from separate parts of the data.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class MergeCommand extends Subcommand {
  @Parameters(
      arity = "1..*",
      paramLabel = "MOMENTS",
      description = "Files that descramble moments wrote.")
  private List<Path> parts;

  @Option(
      names = "--out",
      required = true,
      paramLabel = "FILE",
      description = "The .npz file to write.")
  private Path out;

  @Override
  public Integer call() throws IOException {
    Moments merged = merge(parts);
    for (Path part : parts)
      if (Files.exists(out) && Files.isSameFile(part, out))
        throw new InputException(
            out + " is one of the inputs, which are never changed. Choose another --out.");
    return save(merged, out, terminal());
  }

  static Moments merge(List<Path> files) {
    return files.stream().map(Moments::load).reduce(Moments::merge).orElseThrow();
  }

  static int save(Moments moments, Path file, Terminal terminal) {
    moments.save(file);
    terminal.print(
        Terminal.printable(
            "Moments of " + moments.samples() + " samples at " + moments.taps() + ": " + file));
    return 0;
  }
}
