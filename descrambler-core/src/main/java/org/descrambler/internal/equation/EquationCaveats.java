package org.descrambler.internal.equation;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Rows;
import org.descrambler.internal.uses.rule.CollinearColumns;

/** The sentences on what the rows, or the kind of model, keep an equation from showing. */
final class EquationCaveats {
  private static final int MOST_NAMED = 5;

  private EquationCaveats() {}

  static List<String> of(Rows rows, OutputEquation found) {
    Perturbations model = rows.typical();
    OutputInfo.Kind kind = model.function().output().kind();
    List<String> sentences = new ArrayList<>();
    if (kind == OutputInfo.Kind.PROBABILITY || kind == OutputInfo.Kind.LABEL)
      sentences.add(
          "This model has no finite log-odds, so the equation estimates a value from 0 to 1, and may itself leave that range.");
    if (model.isStepFunction())
      sentences.add(
          "The model moves in steps. If it was trained on these rows, it may be less regular between them, and R² lower on new ones.");
    constant(model.table()).ifPresent(sentences::add);
    collinear(model.table(), found).forEach(sentences::add);
    leftOut(found).ifPresent(sentences::add);
    stray(rows).ifPresent(sentences::add);
    return sentences;
  }

  static Optional<String> leftOut(OutputEquation found) {
    if (found.leftOut() == 0) return Optional.empty();
    return Optional.of(
        "The search had only the %s strongest of the %s columns and categories that move the output."
            .formatted(found.features().size(), found.features().size() + found.leftOut()));
  }

  private static Optional<String> constant(Table table) {
    List<String> fixed =
        IntStream.range(0, table.width())
            .filter(j -> !table.column(j).isUnread() && table.byFrequency(j).length == 1)
            .mapToObj(
                j ->
                    table.column(j).name()
                        + " = "
                        + table.column(j).describe(table.values().get(0, j)))
            .toList();
    return fixed.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "All the rows have %s, so it may hold for no other value."
                .formatted(LogEntry.list(fixed, MOST_NAMED)));
  }

  private static Stream<String> collinear(Table table, OutputEquation found) {
    Set<Integer> used =
        Arrays.stream(found.chosen().expression().columns())
            .mapToObj(j -> found.features().get(j).index())
            .collect(Collectors.toSet());
    List<String> names =
        CollinearColumns.groups(table).stream()
            .filter(group -> group.size() > 1 && !Collections.disjoint(group, used))
            .flatMap(List::stream)
            .map(j -> table.column(j).name())
            .toList();
    if (names.isEmpty()) return Stream.empty();
    return Stream.of(
        "In these rows the columns %s are collinear, so the equation may use one where the model uses another."
            .formatted(LogEntry.list(names, MOST_NAMED)));
  }

  private static Optional<String> stray(Rows rows) {
    long[] all = rows.all().table().origin().numbers();
    List<String> numbers = rows.setAside().stream().map(row -> Long.toString(all[row])).toList();
    if (numbers.isEmpty()) return Optional.empty();
    return Optional.of(
        "Stray rows had no part in the search or the test%s."
            .formatted(numbers.contains("0") ? "" : ": " + LogEntry.list(numbers, MOST_NAMED)));
  }
}
