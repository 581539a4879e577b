package org.descrambler.analysis;

import java.util.Collections;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

/**
 * One statement that the numbers support.
 *
 * @param values the numbers in the sentence, by name
 * @param inControl whether the shuffled control shows it too, so that it comes from the data or the
 *     method, and not from training
 */
public record Finding(Kind kind, String sentence, Map<String, Double> values, boolean inControl) {
  /** What a finding is about. More kinds may be added. */
  public enum Kind {
    PASS_BAND,
    NOTCH,
    RIDGE,
    LOW_RANK,
    SINUSOID_INPUTS,
    SINUSOID_OUTPUTS,
    CHEBYSHEV_INPUTS,
    CHEBYSHEV_OUTPUTS,
    BLOCK_PERIOD,
    DIAGONAL;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  public Finding {
    values = Collections.unmodifiableMap(new TreeMap<>(values));
  }

  /** This finding, marked if the control has one of its kind, or comes close to that. */
  public Finding against(Analysis control) {
    return new Finding(kind, sentence, values, Findings.shownBy(kind, control));
  }
}
