package org.descrambler.internal.function;

import java.util.function.Consumer;
import org.descrambler.spi.InputException;

/** Why a model cannot be measured. It travels as the cause of an {@link InputException}. */
public enum Obstacle {
  NO_OUTPUT("no output gives real numbers that can be computed"),
  TOKENS("it takes only integers without column names, such as tokens"),
  NOT_FINITE("its output is not finite for some of the samples"),
  RANDOM("its output is random"),
  BATCH_DEPENDENT("its output for one sample depends on the others in the batch"),
  UNEVEN_SIZE("its output does not have the same size for all samples"),
  CONSTANT("its output is the same for all the samples"),
  UNMOVED("its output does not move with any input that varies"),
  TOO_MANY_INPUTS("it has no slopes, and too many inputs to swap one by one"),
  NO_TRIALS("its adapter cannot run a model with changed weights"),
  NO_SIGNAL("the signal of a layer cannot be computed, or is not finite"),
  INEXACT("the model does not repeat its own outputs closely enough"),
  NO_FACTORS("none of its dense layers can be written as two smaller ones"),
  FEW_SAMPLES(
      "there are too few different samples to choose the ranks and to score them; pass 100 or more"),
  UNUSED_FACTORS("no output that can be compared depends on a layer that can be factored"),
  NO_SAVING("no layer keeps that R² at a rank that saves parameters; a lower R² may allow that"),
  /** The runtime's own message is then a note of its own. */
  RUN_FAILED("running it that way failed; a note gives the error");

  private final String clause;

  Obstacle(String clause) {
    this.clause = clause;
  }

  private static final class Cause extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final Obstacle obstacle;

    Cause(Obstacle obstacle) {
      super(obstacle.clause);
      this.obstacle = obstacle;
    }
  }

  public InputException exception() {
    return new InputException(clause, new Cause(this));
  }

  /** That of a failure. One without any is told, in its own words, to the taker of notes. */
  public static Obstacle of(InputException failure, Consumer<String> notes) {
    if (failure.getCause() instanceof Cause cause) return cause.obstacle;
    notes.accept(failure.withFlags());
    return RUN_FAILED;
  }

  /** What follows "since" in a sentence about the model. */
  public String clause() {
    return clause;
  }
}
