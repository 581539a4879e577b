package org.descrambler;

/**
 * A kind of finding that such a model could have, but that was not sought.
 *
 * @param explanation the reason for people, as a clause that can follow "since"
 */
public record Skipped(Statement.Kind kind, Reason reason, String explanation) {
  /** Why not. More reasons may be added. */
  public enum Reason {
    TOO_FEW_SAMPLES,
    /** The model could be run on too few of the samples in the time allowed. */
    TOO_COSTLY,
    TOO_FEW_INPUTS,
    TOO_MANY_INPUTS,
    TOO_MANY_CLASSES,
    SMALL_CLASSES,
    /** Fewer than two columns that have a slope move the output. */
    NOTHING_TO_COMBINE,
    STEP_FUNCTION,
    NOT_A_TABLE,
    SEVERAL_OUTPUTS,
    /** An input of tokens stays as each sample has it. */
    INPUT_LEFT_OUT,
    /** Two halves of the samples give different responses. */
    UNSTEADY,
    /** Columns that fix one another cannot be changed one at a time. */
    COLLINEAR,
    /** The samples lie far outside what the model's scaler was fitted on. */
    OUT_OF_RANGE
  }
}
