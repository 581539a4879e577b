package org.descrambler;

import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * One thing that running a model has shown about what it uses.
 *
 * @param values the numbers in the sentence, by name
 * @param inputs the indices of the inputs that it singles out
 */
public record Statement(
    Kind kind, String sentence, Map<String, Double> values, List<Integer> inputs) {
  /** What a statement is about. More kinds may be added. */
  public enum Kind {
    /** The variables that keep the output, with their {@code rSquared}. */
    VARIABLES,
    /** Variables that keep only most of the output, with its {@code rSquared}. */
    LEADING_VARIABLE,
    /** The law along a ridge of the response, with the values of a tap's locus finding. */
    LOCUS,
    /**
     * A {@code class} that keeps only the share {@code kept} of its samples without {@code count}
     * of the inputs.
     */
    RELIANCE,
    /** Where most of the importance lies. */
    IMPORTANCE,
    /** Inputs with which the output only rises, marked 1, or only falls, marked −1. */
    DIRECTION,
    /** Inputs with which it rises on many samples, and falls on many. */
    BOTH_WAYS,
    /** Inputs that fix one another or nearly do, and whose importance was measured together. */
    COLLINEAR,
    /** A caution that the {@code samples} were few, or only a part of the data. */
    SAMPLES,
    /** Inputs without which the output keeps its {@code rSquared}. */
    IGNORED,
    /** Inputs that the samples cannot test, since they never vary. */
    CONSTANT,
    /** The {@code difference} that the categories of one column make to the mean output. */
    CATEGORIES,
    /**
     * The bands of an ordered input, and the places with which the output {@code rises} and {@code
     * falls} most.
     */
    PEAKS,
    /** A few {@code rows} that hold a {@code share} of the output's variance. */
    DOMINANCE,
    /** Pairs of columns whose effects do not just add. */
    INTERACTION,
    /** Inputs far outside the model's own scaler, the {@code farthest} by so many of its units. */
    RANGE,
    /** One column that alone keeps an {@code rSquared}. */
    BEST_COLUMN,
    /** The columns that each of several outputs depends on. */
    OUTPUTS,
    /**
     * Columns that move few rows, by up to a {@code largestEffect}; holding them keeps an {@code
     * rSquared}.
     */
    RARE;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  public Statement {
    values = Collections.unmodifiableMap(new TreeMap<>(values));
    inputs = List.copyOf(inputs);
  }
}
