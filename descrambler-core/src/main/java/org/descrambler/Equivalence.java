package org.descrambler;

import java.util.List;
import java.util.Locale;

/**
 * How closely two models agree. Each column of a float output must agree within 1e-4 of its largest
 * magnitude in float32, and 1e-10 in float64, unless the difference is within its rounding noise.
 * So must what a last sigmoid, tanh or softmax reads, whose result then counts as at least 0.01
 * large; and in an export, the signals at each edit.
 *
 * @param maxAbsError the largest difference in any compared tensor
 * @param maxRelativeError the difference, as a share of the largest magnitude, in the column that
 *     comes closest to its tolerance or passes it furthest
 * @param tolerance its tolerance
 * @param compared the names of the compared tensors
 * @param notes what could not be compared, and what stood in for it
 */
public record Equivalence(
    double maxAbsError,
    double maxRelativeError,
    double tolerance,
    long samples,
    List<String> compared,
    List<String> notes) {
  public boolean equivalent() {
    return maxRelativeError <= tolerance;
  }

  @Override
  public String toString() {
    return String.format(
        Locale.ROOT,
        "max error %.2e (%.2e of the output's size, limit %.0e) on %d samples",
        maxAbsError,
        maxRelativeError,
        tolerance,
        samples);
  }
}
