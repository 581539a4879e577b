package org.descrambler.analysis;

import com.google.errorprone.annotations.FormatMethod;
import java.util.Collections;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * One statement that the numbers support.
 *
 * @param values the numbers in the sentence, by name
 * @param inControl whether shuffled weights show it too, so that the data, the reference or the
 *     method can account for it
 */
public record Finding(Kind kind, String sentence, Map<String, Double> values, boolean inControl) {
  /** What a finding is about. More kinds may be added. */
  public enum Kind {
    PASS_BAND(new FrequencyStudy()),
    NOTCH(new FrequencyStudy()),
    RIDGE(new FrequencyStudy()),
    LOW_RANK(new SingularStudy()),
    SINUSOID_INPUTS(new SingularStudy()),
    SINUSOID_OUTPUTS(new SingularStudy()),
    CHEBYSHEV_INPUTS(new SingularStudy()),
    CHEBYSHEV_OUTPUTS(new SingularStudy()),
    BLOCK_PERIOD(new Blocks.Period()),
    DIAGONAL(new Diagonals.Share()),
    /**
     * A ridge along which a column's quantity is offset + factor · (a row's quantity)^exponent, for
     * rows from first to last.
     */
    LOCUS(new LocusStudy());

    @SuppressWarnings("ImmutableEnumChecker") // Studies have no state.
    private final Study study;

    Kind(Study study) {
      this.study = study;
    }

    Study study() {
      return study;
    }

    static Stream<Study> studies() {
      return Stream.of(values()).map(kind -> kind.study).distinct();
    }

    /** A finding of this kind. */
    @FormatMethod
    Finding found(Map<String, Double> values, String sentence, Object... arguments) {
      return new Finding(this, String.format(Locale.ROOT, sentence, arguments), values, false);
    }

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
    return new Finding(kind, sentence, values, kind.study.shownBy(this, control));
  }
}
