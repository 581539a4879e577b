package org.descrambler.internal.equation;

import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Why a quantity has no equation.
 *
 * @param output empty if it holds for the whole model
 */
public record Absence(Optional<String> output, Reason reason, String sentence) {
  /** Each with its sentence, which takes the quantity and then any numbers. */
  public enum Reason {
    NO_EFFORT("No equation was sought for %s, since the effort is 0."),
    NO_DATA("No equation was sought for %s, since noise stood in for the samples. Pass real ones."),
    NO_RESPONSE("No equation was sought for %s, since %s."),
    NOT_A_TABLE("No equation was sought for %s, since the inputs are not the columns of a table."),
    MANY_OUTPUTS(
        "No equation was sought for %s, since that makes %s values, and at most %s get one each.%s"),
    FEW_ROWS(
        "No equation was sought for %s, since %s different rows are too few to find one and to test it. Pass %s or more; they need no targets."),
    CONSTANT("No equation was sought for %s, since it does not vary with the columns."),
    NOT_FINITE(
        "No short equation for %s is finite over the ranges of the columns, so none is given."),
    NOT_NEAR(
        "No short equation comes near %s, so none is given. The best has R² %s (%s to %s) against the model, on %s rows that the search never saw.%s");

    private final String pattern;

    Reason(String pattern) {
      this.pattern = pattern;
    }

    /** For the whole model. */
    public Absence ofModel(Object... details) {
      return new Absence(Optional.empty(), this, sentence("the model", details));
    }

    Absence of(String output, Object... details) {
      return new Absence(Optional.of(output), this, sentence(output, details));
    }

    private String sentence(String subject, Object... details) {
      return pattern.formatted(Stream.concat(Stream.of(subject), Stream.of(details)).toArray());
    }

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }
}
