package org.descrambler.internal.uses.rule;

import java.util.List;

/** Every number that decides whether a claim is made. docs/uses.md gives the rules in words. */
final class Thresholds {
  // Importance

  /** So many columns are named at most, and only those with this share. */
  static final int MOST_LEADING = 6;

  static final double LEAST_LEADING = 0.02;

  /**
   * A column with more of the importance is never called ignored, and a variable needs one that has
   * more.
   */
  static final double NEGLIGIBLE = 0.005;

  /**
   * The next column must have this many times the importance of the ignored ones, lest one of many
   * alike be singled out.
   */
  static final double IGNORED_GAP = 3;

  /** The R² that every output must keep without the ignored columns. */
  static final double IGNORED_KEEPS = 0.99;

  /**
   * A combination of standardised columns with less variance is constant but for rounding. Columns
   * with this weight in one are linked.
   */
  static final double COLLINEAR_VARIANCE = 1e-6;

  static final double COLLINEAR_WEIGHT = 1e-3;

  // Directions, categories and peaks

  /**
   * The share of the samples on which an effect must have one sign, for its direction to be stated.
   */
  static final double NEARLY_ALL = 0.97;

  /** The output both rises and falls with a column if each happens on this share of the samples. */
  static final double BOTH_WAYS = 0.25;

  static final int MOST_CATEGORICAL = 2;

  /** A peak is named if it is at least this share of the peak of the other sign. */
  static final double LEAST_PEAK = 1.0 / 3;

  /** Where the responses on two halves of the samples have a lower cosine, peaks may be noise. */
  static final double STEADY = 0.9;

  // Formulas

  static final int MOST_SEARCHED = 16;
  static final int MOST_VARIABLES = 4;
  static final int MOST_IN_ONE_SUM = 2048;

  /**
   * The search needs so many samples, and so many for each column. One sum of many inputs needs
   * fewer for each.
   */
  static final int FEWEST_SAMPLES = 40;

  static final int SAMPLES_PER_COLUMN = 5;
  static final int SAMPLES_PER_INPUT = 2;

  /** The R² that variables must keep. */
  static final double ONE_VARIABLE_KEEPS = 0.98;

  /**
   * A half of the samples scatters about the whole, so it may lose this many times what is allowed.
   */
  static final double HALF_LOSES = 1.5;

  /** Several variables can fit more of a network's errors than one, so they must keep more. */
  static final double SEVERAL_KEEP = 0.99;

  /** A single variable that keeps less is not worth stating. */
  static final double LEADING_KEEPS = 0.9;

  /**
   * From the boldest on: the shares of a variable's largest term below which others are dropped,
   * and by which coefficients are rounded.
   */
  static final List<Double> FAINT = List.of(0.2, 0.1, 0.04);

  static final List<Double> TOLERANCES = List.of(0.1, 0.04, 0.01);

  /**
   * What a simpler formula may lose beside a fuller one: for each term that it drops, and by
   * rounding.
   */
  static final double PRICE = 0.001;

  /**
   * A network's errors spread over all directions, so the slope that some variables leave is noise
   * if its strongest direction has no more than this share of the whole, plus a multiple of what
   * the weaker ones have together. Columns that each act nearly linearly would otherwise pass for a
   * sum.
   */
  static final double NOISE = 0.005;

  static final double NOISE_MULTIPLE = 1.5;

  /** The cosine at which the two halves of the samples agree on a variable. */
  static final double AGREEING = 0.97;

  /** A vector adds a dimension to some others if this much of it lies outside their span. */
  static final double INDEPENDENT = 0.3;

  /** Standardised columns with less variance in some direction are near copies of one another. */
  static final double NEAR_COPY = 0.02;

  // Classes that rest on a few inputs

  /**
   * A few inputs are at most one in this many. With fewer inputs than that, any one is a large part
   * of what the model sees.
   */
  static final int FEW_INPUTS = 64;

  static final int FEWEST_MEMBERS = 10;
  static final int MOST_CLASSES = 100;

  /** A class that keeps less of its samples rests on the inputs that were taken away. */
  static final double LOST = 0.5;

  /** Fewer inputs are named if they leave the class at most this much more. */
  static final double SLACK = 0.1;

  private Thresholds() {}
}
