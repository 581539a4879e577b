package org.descrambler.internal.uses.rule;

import java.util.List;

/** Every number that decides whether a claim is made. docs/uses.md gives the rules in words. */
final class Thresholds {
  // Rows that dominate

  /**
   * A few rows dominate if the output's standard deviation is so many times what its spread
   * suggests.
   */
  static final double DOMINATED = 3;

  /**
   * Rows are set aside if they lie so many spreads from the median, and are at most this share of
   * all, or one.
   */
  static final double STRAY = 10;

  static final double MOST_STRAY = 0.02;

  /** Otherwise, the fewest rows with this share of the variance are named. */
  static final double DOMINANT_SHARE = 0.8;

  /** A cell of such a row is named if it lies so many of its column's spreads from the median. */
  static final double STRAY_CELL = 4;

  // Verdicts, in spreads of the output

  /** A column is used if over one swap in twenty moves the output so far. */
  static final double TYPICAL_SHARE = 0.95;

  static final double TYPICAL_MOVE = 0.15;

  /** It is also used if one of its values moves the median row so far, or any row so far. */
  static final double MEDIAN_MOVE = 0.3;

  static final double LARGEST_MOVE = 1;

  /** An ignored column moves no row further. Between the two, it is unknown. */
  static final double IGNORED_MOVE = 0.8;

  /** Fewer rows cannot show that a column is ignored. */
  static final int FEWEST_ROWS = 20;

  // Interactions

  static final int MOST_INTERACTING = 10;
  static final int MOST_INTERACTIONS = 6;

  /**
   * A pair is named if it has this share of the variance, and that is so many of its standard
   * errors.
   */
  static final double LEAST_INTERACTION = 0.02;

  static final double INTERACTION_ERRORS = 2;

  // The model's own scaler

  /**
   * A column is out of range if this share of its scaled values lie beyond so many steps. No
   * standard, robust or min-max scaler gives that on its training rows.
   */
  static final double ROWS_OUT_OF_RANGE = 0.25;

  static final double OUT_OF_RANGE = 3;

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

  /**
   * The same for columns that nearly fix one another, as two do that correlate 0.99. That takes as
   * many samples as a formula.
   */
  static final double NEARLY_COLLINEAR_VARIANCE = 0.01;

  static final double NEARLY_COLLINEAR_WEIGHT = 0.1;

  /** So many outputs at most are each given their own columns, and so many columns each. */
  static final int MOST_OUTPUTS = 8;

  static final int MOST_OF_AN_OUTPUT = 3;

  // Directions, categories and peaks

  /**
   * The share of the samples on which an effect must have one sign, for its direction to be stated.
   */
  static final double NEARLY_ALL = 0.97;

  /** Otherwise it has a direction if under this share of the squared change goes the other way. */
  static final double AGAINST = 0.01;

  /**
   * A row counts as moving if its slope times the column's standard deviation is this share of the
   * spread.
   */
  static final double SLOPED = 0.01;

  /**
   * A column acts in steps if under this share of the samples have a slope, and so many times that
   * share of the swaps move the output. A bend at one end gives twice that share.
   */
  static final double STEEP_ROWS = 0.1;

  static final double STEP_RATIO = 3;

  /**
   * The output both rises and falls with a column if each has this share of the swaps, and this
   * share of the squared change.
   */
  static final double BOTH_WAYS = 0.2;

  static final double BOTH_WAYS_WEIGHT = 0.15;

  static final int MOST_CATEGORICAL = 2;

  /**
   * A band reaches as far as slope × standard deviation keeps its sign, and this share of its peak.
   */
  static final double BAND_EDGE = 0.2;

  /**
   * It is named if swapping it changes this share of the variance, and its peak is so many times
   * the median along the axis.
   */
  static final double LEAST_BAND = 0.05;

  static final double ABOVE_BASELINE = 3;
  static final int MOST_BANDS = 4;

  /** Where the responses on two halves of the samples have a lower cosine, bands may be noise. */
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

  /** The median row may move so many times as far as normal errors of that R² would move it. */
  static final double MEDIAN_SLACK = 1.5;

  /** Variables must lose at most this share of what the best single column loses. */
  static final double REAL_GAIN = 0.5;

  /** A variable belongs to an output that loses this much more without it. */
  static final double BELONGS = 0.02;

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
