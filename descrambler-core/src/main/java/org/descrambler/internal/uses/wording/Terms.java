package org.descrambler.internal.uses.wording;

import java.util.Collection;
import java.util.List;
import org.descrambler.Axis;
import org.descrambler.Variable;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Measurements;

/** What sentences call a model's output, its columns and its variables. */
public final class Terms {
  /** A longer sum is not spelt out. */
  private static final int MOST_TERMS = 10;

  private static final int MOST_LISTED = 12;

  final Measurements measured;
  final Table table;
  final List<String> classes;
  final String subject;

  /** The subject at the start of a sentence. A name of the user's stays as it is. */
  final String opening;

  /** What an R² is of. */
  final String ofOutput;

  Terms(Measurements measured) {
    this.measured = measured;
    table = measured.table();
    classes = measured.model().classes();
    ModelFunction function = measured.model().function();
    OutputInfo info = function.output();
    subject =
        function.isOfALayer() && !info.hasClasses()
            ? "the layer \"" + info.name() + "\""
            : info.subject(function.outputAxis());
    opening =
        subject.replaceFirst(
            "^the (?=output \"|layer \"|choice of class$|score of class )", "The ");
    ofOutput = measured.model().isOnRanks() ? "of its output's ranks" : "of its output";
  }

  /** "a, b and c"; of many, the first ones. */
  static String and(List<String> items) {
    int named = items.size() > MOST_LISTED ? MOST_LISTED - 2 : items.size() - 1;
    String last = items.size() > MOST_LISTED ? (items.size() - named) + " more" : items.get(named);
    return named == 0 ? last : String.join(", ", items.subList(0, named)) + " and " + last;
  }

  String name(int column) {
    return table.column(column).name();
  }

  String list(Collection<Integer> columns) {
    return and(columns.stream().map(this::name).toList());
  }

  /** One of several values of the output. */
  String output(int index) {
    Axis axis = measured.model().function().outputAxis();
    return axis.labels().isEmpty() ? "output " + axis.label(index) : axis.label(index);
  }

  static String verb(int sign) {
    return sign > 0 ? "rises" : "falls";
  }

  static String name(Variable variable) {
    return variable.terms().size() > MOST_TERMS
        ? "one weighted %s of %s terms".formatted(variable.kind(), variable.terms().size())
        : variable.toString();
  }

  /** For an axis of a figure. */
  public static String title(Variable variable) {
    String name =
        variable.terms().size() > MOST_TERMS
            ? "the weighted " + variable.kind()
            : variable.toString();
    return variable.kind() == Variable.Kind.PRODUCT ? "log₁₀ (" + name + ")" : name;
  }
}
