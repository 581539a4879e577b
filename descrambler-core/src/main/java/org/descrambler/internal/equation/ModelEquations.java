package org.descrambler.internal.equation;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The equations of a model, and why any are missing. */
public record ModelEquations(List<Entry> entries, List<Absence> absences) {
  /**
   * One quantity's.
   *
   * @param scores those of the chosen equation
   * @param caveats the sentences that hold for every equation of its front
   */
  public record Entry(OutputEquation found, Scores scores, List<String> caveats) {}

  public static ModelEquations none(Absence why) {
    return new ModelEquations(List.of(), List.of(why));
  }

  /** Each equation with what is said of it, and then why any are missing. */
  public List<String> sentences() {
    List<String> lines = new ArrayList<>();
    for (Entry entry : entries) {
      lines.add(entry.found().output() + " = " + entry.found().print(entry.found().chosen()));
      EquationSentences.of(entry, entry.found().chosen())
          .forEach(sentence -> lines.add("  " + sentence));
    }
    absences.forEach(absence -> lines.add(absence.sentence()));
    return lines;
  }

  /** The sentences that a summary can do without. It keeps the rival of a lone, close equation. */
  public Set<String> details() {
    return entries.stream()
        .flatMap(
            entry ->
                Stream.concat(
                    EquationSentences.details(entry),
                    EquationSentences.rival(entry.found())
                        .filter(
                            any -> entries.size() > 1 || entry.found().chosen().isApproximation())
                        .stream()))
        .collect(Collectors.toSet());
  }
}
