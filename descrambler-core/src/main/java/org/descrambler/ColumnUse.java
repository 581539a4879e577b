package org.descrambler;

import java.util.Locale;

/**
 * Whether a model uses one column.
 *
 * @param importance its share of what moves the output
 * @param error the standard error of that share; NaN where it was not measured
 * @param largestEffect the most that changing it moved any sample's output, in the units of {@link
 *     Uses#quantity}; NaN where it was not measured
 */
public record ColumnUse(
    String name, Verdict verdict, double importance, double error, double largestEffect) {
  /** What the samples show. */
  public enum Verdict {
    USED,
    /** No value that it has in the data moves the output of any sample by much. */
    IGNORED,
    /** It never varies, its effect is too slight to tell, or it could not be tested. */
    UNKNOWN;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }
}
