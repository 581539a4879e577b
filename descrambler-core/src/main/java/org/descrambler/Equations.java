package org.descrambler;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.equation.Absence;
import org.descrambler.internal.equation.ModelEquations;
import org.descrambler.internal.save.RunProvenance;
import org.descrambler.spi.InputException;

/** What a search for a model's equations found: one for each output that has one. Immutable. */
public final class Equations {
  final RunOutcome outcome;
  final RunProvenance origin;
  final ModelEquations found;
  private final Optional<String> score;

  Equations(RunOutcome outcome, RunProvenance origin, Optional<String> score) {
    this.outcome = outcome;
    this.origin = origin;
    this.score = score;
    found = outcome.equations().orElseThrow();
  }

  /** In the order of the outputs. */
  public List<Equation> all() {
    List<ModelEquations.Entry> entries = found.entries();
    return IntStream.range(0, entries.size())
        .mapToObj(
            k ->
                new Equation(
                    entries.get(k),
                    entries.get(k).found().chosen(),
                    entries.size() == 1 ? "equation" : "equation" + (k + 1)))
        .toList();
  }

  /**
   * The equation whose {@link Equation#output} has this name.
   *
   * @throws InputException if there is none, with the reason
   */
  public Equation of(String output) {
    return all().stream()
        .filter(equation -> equation.output().equals(output))
        .findFirst()
        .orElseThrow(
            () ->
                new InputException(
                    "There is no equation for \"%s\". There are equations for %s. %s",
                    output,
                    all().stream().map(Equation::output).toList(),
                    String.join(" ", missing())));
  }

  /** A sentence on each output that has no equation, or one on the whole model. */
  public List<String> missing() {
    return found.absences().stream().map(Absence::sentence).toList();
  }

  /** The model's own score, as {@link Result#describeTask} has it. */
  public Optional<String> describeTask() {
    return score;
  }

  /** One line that says what was read, and what was left out. */
  public Optional<String> reading() {
    return outcome.summary().source().reading();
  }

  /** What else the user should know. */
  public List<String> notes() {
    return List.copyOf(outcome.job().notes());
  }

  public Provenance provenance() {
    return origin.provenance();
  }

  /**
   * Writes equation.json into the folder; and with descrambler-report on the class path, the page
   * and the forms to take away. Earlier equations there are replaced; other files are left alone.
   *
   * @return the files that were written
   */
  public List<Path> save(Path directory) {
    return Pipeline.save(this, directory);
  }

  /** Each equation with its sentences, and why any are missing. */
  @Override
  public String toString() {
    return String.join("\n", found.sentences());
  }
}
