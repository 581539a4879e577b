package org.descrambler.cli;

import static java.util.Objects.requireNonNull;

import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.descrambler.Descrambler;
import org.descrambler.NotEquivalentException;
import org.descrambler.spi.InputException;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The entry point. Exit codes: 0 success, 2 bad input or usage, 3 not equivalent, 1 a bug. */
@Command(
    name = "descramble",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = CommandLine.ScopeType.INHERIT,
    sortOptions = false,
    sortSynopsis = false,
    abbreviateSynopsis = true,
    usageHelpAutoWidth = true,
    description = "Makes the dense layers of a trained ONNX, Keras or DL4J model readable.",
    footer = {
      "",
      "Example: descramble explain model.onnx --data samples.npy",
      "Exit codes: 0 success, 2 bad input or usage, 3 not equivalent, 1 a bug."
    })
public final class Main {
  static final int BUG = 1;
  static final int BAD_INPUT = 2;
  static final int NOT_EQUIVALENT = 3;
  private static final int INTERRUPTED = 130;
  private static final List<Class<?>> COMMANDS =
      List.of(
          InspectCommand.class,
          ExplainCommand.class,
          EquationCommand.class,
          RunCommand.class,
          VerifyCommand.class,
          CompareCommand.class,
          ApplyCommand.class,
          MomentsCommand.class,
          MergeCommand.class,
          CriteriaCommand.class);

  @Option(
      names = "--debug",
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show stack traces.")
  private boolean debug;

  private final Terminal terminal;

  private Main(Terminal terminal) {
    this.terminal = terminal;
  }

  public static void main(String[] arguments) {
    System.setProperty("java.awt.headless", "true");
    Warmup.start(arguments);
    System.exit(
        run(
            new Terminal(
                System.in,
                new PrintWriter(System.out, true, Charset.defaultCharset()),
                new PrintWriter(System.err, true, Charset.defaultCharset()),
                Terminal.isInteractive()),
            arguments));
  }

  static int run(Terminal terminal, String... arguments) {
    Main main = new Main(terminal);
    CommandLine line =
        withCommands(new CommandLine(main), arguments)
            .registerConverter(Path.class, Main::path)
            .setOut(terminal.out())
            .setErr(terminal.err())
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setExpandAtFiles(false)
            .setExecutionExceptionHandler((failure, command, parsed) -> main.report(failure))
            .setParameterExceptionHandler(
                (failure, given) -> {
                  terminal.error(
                      failure.getMessage()
                          + ". See "
                          + failure.getCommandLine().getCommandSpec().qualifiedName()
                          + " --help.");
                  return BAD_INPUT;
                });
    if (arguments.length == 0) {
      line.usage(terminal.err());
      return BAD_INPUT;
    }
    try {
      return line.execute(arguments);
    } catch (Error e) {
      return main.report(e);
    } finally {
      terminal.finish();
    }
  }

  /**
   * Reading a command's options takes reflection and time, so a call that names one gets that
   * alone.
   */
  private static CommandLine withCommands(CommandLine line, String[] arguments) {
    for (Class<?> command : COMMANDS)
      if (arguments.length > 0
          && arguments[0].equals(requireNonNull(command.getAnnotation(Command.class)).name()))
        return line.addSubcommand(command);
    COMMANDS.forEach(line::addSubcommand);
    return line.addSubcommand("completion", new AutoComplete.GenerateCompletion());
  }

  private static Path path(String text) {
    try {
      return Path.of(text);
    } catch (InvalidPathException e) {
      throw new CommandLine.TypeConversionException(unusable(e));
    }
  }

  private static String unusable(InvalidPathException path) {
    return "\"%s\" is not a usable path: %s. Use a UTF-8 locale, such as LC_ALL=C.UTF-8, or rename the file"
        .formatted(path.getInput(), path.getReason());
  }

  Terminal terminal() {
    return terminal;
  }

  private int report(Throwable thrown) {
    Throwable failure =
        thrown instanceof CommandLine.ExecutionException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    if (debug) failure.printStackTrace(terminal.err());
    // Ctrl-C takes the staged files away from under the threads that write them.
    if (Stream.concat(Stream.of(failure), Stream.of(failure.getSuppressed()))
        .anyMatch(CancellationException.class::isInstance)) return INTERRUPTED;
    if (failure instanceof InputException || failure instanceof NotEquivalentException) {
      terminal.error(
          failure instanceof InputException input
              ? input.withFlags()
              : String.valueOf(failure.getMessage()));
      return failure instanceof NotEquivalentException ? NOT_EQUIVALENT : BAD_INPUT;
    }
    if (failure instanceof InvalidPathException path) {
      terminal.error(unusable(path) + ".");
      return BAD_INPUT;
    }
    if (failure instanceof OutOfMemoryError) {
      long megabytes = Runtime.getRuntime().maxMemory() >> 20;
      terminal.error(
          "Ran out of memory with a heap of "
              + megabytes
              + " MB. Choose fewer layers with --layer, or raise the limit with DESCRAMBLE_JAVA_OPTS=-Xmx"
              + 2 * megabytes
              + "m.");
      return BAD_INPUT;
    }
    terminal.error(
        "This is a bug in Descrambler: "
            + failure
            + ". Please report it, with the output of --debug.");
    return BUG;
  }

  /** For --version. */
  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"descramble " + Descrambler.version()};
    }
  }
}
