package org.descrambler.samples.internal.claims;

import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.samples.internal.Numbers;
import org.descrambler.spi.InputException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Help.Visibility;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * Prints the tables of docs/paper.md. Each verdict is drawn from the numbers as they are printed.
 */
@Command(
    name = "claims",
    description =
        "Print the paper's claims beside the numbers of the experiments, with a verdict on each.")
public final class ClaimsTables implements Callable<Integer> {
  private static final MathContext DIGITS = new MathContext(3);

  @Parameters(
      paramLabel = "SEED_FOLDER",
      arity = "1..*",
      showDefaultValue = Visibility.NEVER,
      description =
          "One for each seed, with the folders deernet, deernet-paper, deernet3, replica and acoustic.")
  private List<Path> seeds = new ArrayList<>();

  @Spec private CommandLine.Model.CommandSpec spec = CommandLine.Model.CommandSpec.create();

  /** One experiment's folder, and what tells it from the others in its table. */
  private record Run(String folder, String label) {}

  @Override
  public Integer call() throws IOException {
    List<Run> recipes =
        List.of(new Run("deernet", "Adam"), new Run("deernet-paper", "the paper's"));
    String tables =
        String.join(
            "\n",
            table("First layer", Claim.FIRST_LAYER, recipes),
            table("Second layer", Claim.SECOND_LAYER, recipes),
            table("Middle layer", Claim.MIDDLE_LAYER, List.of(new Run("deernet3", "Adam"))),
            table("Replica", Claim.REPLICA, List.of(new Run("replica", "Adam"))),
            table("Acoustic filter", Claim.ACOUSTIC, List.of(new Run("acoustic", "Adam"))));
    spec.commandLine().getOut().print(tables);
    spec.commandLine().getOut().flush();
    return 0;
  }

  private String table(String title, List<Claim> claims, List<Run> runs) throws IOException {
    StringBuilder table = new StringBuilder("## " + title + "\n\n");
    table
        .append(row(List.of("Claim", "Measure", "Bar", "Recipe", "Ours", "Control", "Holds")))
        .append(row(Collections.nCopies(7, "---")));
    String last = "";
    for (Claim claim : claims) {
      List<String> lead =
          List.of(
              claim.name().equals(last) ? "" : claim.name(),
              claim.measure(),
              claim.bar().toString());
      last = claim.name();
      for (Run run : runs) {
        table.append(row(Stream.concat(lead.stream(), outcome(claim, run).stream()).toList()));
        lead = List.of("", "", "");
      }
    }
    return table.toString();
  }

  private List<String> outcome(Claim claim, Run run) throws IOException {
    List<Double> ours = new ArrayList<>();
    List<Double> control = new ArrayList<>();
    for (Path seed : seeds) {
      Path folder = seed.resolve(run.folder());
      Map<String, Double> numbers = Numbers.read(folder);
      Double value = numbers.get(claim.number());
      if (value == null)
        throw new InputException(
            "%s has no \"%s\". Run the %s experiment into it; docs/paper.md has the commands.",
            folder, claim.number(), run.folder());
      ours.add(rounded(value));
      Double shuffled = numbers.get(claim.number() + Numbers.CONTROL);
      if (shuffled != null) control.add(rounded(shuffled));
    }
    return List.of(run.label(), list(ours), list(control), claim.verdict(ours, control));
  }

  private static double rounded(double value) {
    return Double.isFinite(value)
        ? BigDecimal.valueOf(value).round(DIGITS).doubleValue()
        : Double.NaN;
  }

  private static String list(List<Double> values) {
    return values.stream()
        .map(value -> value.isNaN() ? "none" : Bar.plain(value))
        .collect(Collectors.joining(", "));
  }

  private static String row(List<String> cells) {
    return "| " + String.join(" | ", cells) + " |\n";
  }
}
