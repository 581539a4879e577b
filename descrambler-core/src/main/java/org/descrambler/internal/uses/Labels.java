package org.descrambler.internal.uses;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.internal.evaluate.ModelFunction;
import org.descrambler.internal.evaluate.OutputScale;
import org.descrambler.internal.evaluate.SampleTable;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.spi.Input;
import org.descrambler.support.Names;

/**
 * The user's names for what a model takes and gives.
 *
 * @param subject what sentences call the output
 * @param quantity what is differentiated
 * @param classes the name of each class; none unless the model is a classifier
 */
public record Labels(
    Axis inputAxis,
    List<String> inputs,
    Axis outputAxis,
    String subject,
    String quantity,
    List<String> classes) {

  private static final int FEW = 32;

  /** Takes what the targets call the output's values or classes, or none. */
  static Labels of(
      ModelFunction function,
      List<Input> declared,
      ModelSchema schema,
      List<String> header,
      List<String> targets) {
    Axis inputAxis = inputAxis(function.table(), declared, schema);
    List<String> inputs = inputAxis.labels();
    if (inputs.isEmpty())
      inputs =
          header.size() == inputAxis.size()
              ? header
              : IntStream.range(0, inputAxis.size()).mapToObj(j -> name(inputAxis, j)).toList();
    Set<String> taken = new HashSet<>();
    inputs = inputs.stream().map(name -> Names.unique(name, taken)).toList();
    Quantity output = schema.output().orElseThrow();
    Axis axis = outputAxis(function, output.axis(), targets);
    String name =
        axis.size() == 1 && !axis.labels().isEmpty()
            ? axis.label(0)
            : "the output \"" + output.name() + "\"";
    if (function.scale() == OutputScale.Kind.VALUE)
      return new Labels(
          inputAxis,
          inputs,
          axis,
          name,
          axis.size() == 1 && !axis.labels().isEmpty() ? name : output.name(),
          List.of());
    List<String> classes =
        IntStream.range(0, Math.max(2, axis.size()))
            .mapToObj(
                i ->
                    axis.size() > 1
                        ? axis.label(i)
                        : targets.size() == 2 ? targets.get(i) : Integer.toString(i))
            .toList();
    if (classes.size() > 2)
      return new Labels(
          inputAxis, inputs, axis, "the choice of class", "centred log-probability", classes);
    String odds = "log-odds of class " + classes.get(1);
    return new Labels(
        inputAxis,
        inputs,
        axis,
        "the score of class " + classes.get(1),
        axis.size() == 1 ? odds : "centred log-probability",
        classes);
  }

  /** Whether the inputs are columns that mean something one by one. */
  boolean isTable() {
    return inputAxis.grid().isEmpty()
        && inputs.size() <= (inputAxis.kind() == Axis.Kind.LABELS ? SampleTable.MOST_COLUMNS : FEW);
  }

  /** The output of which one curve tells all: the only one, or the second of two classes. */
  OptionalInt single() {
    return outputAxis.size() == 1 || classes.size() == 2
        ? OptionalInt.of(outputAxis.size() - 1)
        : OptionalInt.empty();
  }

  /** Some inputs in a sentence. */
  String list(List<Integer> columns) {
    return and(columns.stream().map(inputs::get).toList());
  }

  /** "a, b and c"; of many, the first ones. */
  static String and(List<String> items) {
    int most = 12;
    if (items.size() > most)
      return String.join(", ", items.subList(0, most - 2))
          + " and "
          + (items.size() - most + 2)
          + " more";
    return items.size() == 1
        ? items.get(0)
        : String.join(", ", items.subList(0, items.size() - 1))
            + " and "
            + items.get(items.size() - 1);
  }

  /** The subject at the start of a sentence. A name of the user's stays as it is. */
  String opening() {
    return subject.replaceFirst("^the (?=output \"|choice of class$|score of class )", "The ");
  }

  private static String name(Axis axis, int index) {
    return axis.kind() == Axis.Kind.ORDERED && !axis.name().equals("input index")
        ? axis.label(index)
        : "x[" + index + "]";
  }

  private static Axis inputAxis(SampleTable table, List<Input> declared, ModelSchema schema) {
    // Categories that happen to correlate are still columns.
    boolean categorical =
        IntStream.range(0, table.width()).anyMatch(j -> table.kind(j).isCategorical());
    Optional<Axis> known =
        schema
            .input()
            .map(Quantity::axis)
            .filter(
                axis ->
                    axis.size() == table.width()
                        && (!categorical || axis.kind() == Axis.Kind.LABELS));
    long[] shape = table.shape(table.inputs().get(0));
    boolean bare =
        known.stream()
            .allMatch(
                axis ->
                    axis.kind() == Axis.Kind.LABELS
                        && axis.labels().isEmpty()
                        && axis.size() > FEW);
    // A sequence is drawn as an image, with a row for each step.
    // With a mask it always is, or further padding would change the kind of analysis.
    if ((bare || table.hasMask()) && table.inputs().size() == 1 && shape.length == 2)
      return Axis.image((int) shape[0], (int) shape[1]);
    if (known.isPresent()) return known.get();
    List<String> names = new ArrayList<>();
    for (int input : table.inputs())
      for (int j = 0; j < table.width(input); j++)
        names.add(declared.get(input).key() + (table.width(input) == 1 ? "" : "[" + j + "]"));
    return Axis.labels(names).named("input");
  }

  private static Axis outputAxis(ModelFunction function, Axis own, List<String> targets) {
    int[] measured = function.outputs();
    if (own.size() == function.size() && measured.length == own.size())
      return own.kind() == Axis.Kind.LABELS
              && own.labels().isEmpty()
              && targets.size() == own.size()
          ? Axis.labels(targets).named(own.name())
          : own;
    if (own.size() == function.size() && own.kind() == Axis.Kind.ORDERED)
      return Axis.ordered(own.name(), own.at(0), own.at(own.size() - 1))
          .sized(measured.length)
          .inferred(own.evidence());
    return Axis.labels(Arrays.stream(measured).mapToObj(Integer::toString).toList())
        .named("output");
  }
}
