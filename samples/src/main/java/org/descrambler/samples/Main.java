package org.descrambler.samples;

import java.io.IOException;
import java.nio.file.Path;
import org.descrambler.samples.internal.acoustic.AcousticFilter;
import org.descrambler.samples.internal.claims.ClaimsTables;
import org.descrambler.samples.internal.deer.ThreeLayerDeerNet;
import org.descrambler.samples.internal.deer.TwoLayerDeerNet;
import org.descrambler.samples.internal.gallery.BeamTable;
import org.descrambler.samples.internal.gallery.Emergence;
import org.descrambler.samples.internal.gallery.ImageClassifier;
import org.descrambler.samples.internal.gallery.PipeFriction;
import org.descrambler.samples.internal.replica.Replica;
import org.descrambler.spi.InputException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Runs one sample by name. */
@Command(
    name = "samples/run",
    mixinStandardHelpOptions = true,
    scope = CommandLine.ScopeType.INHERIT,
    showDefaultValues = true,
    subcommands = {
      TwoLayerDeerNet.class,
      ThreeLayerDeerNet.class,
      Replica.class,
      AcousticFilter.class,
      ClaimsTables.class,
      ImageClassifier.class,
      BeamTable.class,
      PipeFriction.class,
      Emergence.class
    })
public final class Main {
  private Main() {}

  public static void main(String[] arguments) {
    System.exit(commandLine().execute(arguments));
  }

  static CommandLine commandLine() {
    return new CommandLine(new Main())
        .setExecutionExceptionHandler(
            (failure, command, parsed) -> {
              if (!(failure instanceof InputException || failure instanceof IOException))
                throw failure;
              command
                  .getErr()
                  .println(
                      "error: "
                          + (failure instanceof InputException input
                              ? input.withFlags()
                              : "A file could not be read or written: " + failure));
              return 2;
            });
  }

  @Command(name = "inspect-onnx", description = "List the dense layers of an ONNX file.")
  void inspectOnnx(@Parameters(paramLabel = "MODEL") Path model) {
    Examples.inspect(model, System.out);
  }

  @Command(
      name = "export-keras",
      description = "Descramble a Keras model on samples, and export it.")
  void exportKeras(
      @Parameters(paramLabel = "MODEL") Path model,
      @Parameters(paramLabel = "DATA") Path data,
      @Parameters(paramLabel = "DIR") Path out) {
    Examples.export(model, data, out, System.out);
  }

  @Command(
      name = "training-hook",
      description = "Train a small DL4J network with the hooks attached.")
  void trainingHook(@Parameters(paramLabel = "DIR") Path out) {
    System.out.println(TrainingHook.train(out).getLayerNames() + " in " + out);
  }
}
