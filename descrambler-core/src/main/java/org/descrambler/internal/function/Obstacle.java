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
  NO_ANSWER("no output of the model gives real numbers that can be computed"),
  UNREPEATABLE("the model's outputs are random, or not finite"),
  SAME_ANSWERS("the model's outputs are the same for all the samples tried"),
  NO_TRIALS("its adapter cannot run a model with changed weights"),
  NO_SIGNAL("the signal of a layer cannot be computed, or is not finite"),
  INEXACT("the model does not repeat its own outputs closely enough"),
  NO_FACTORS("none of its dense layers can be written as two smaller ones"),
  FEW_SAMPLES(
      "%s different samples are too few to choose the ranks and to score them; pass %s or more"),
  UNUSED_FACTORS("no output that can be compared depends on a layer that can be factored"),
  NO_SAVING("no layer keeps R² %s at a rank that saves parameters; a lower R² may allow that"),
  /** The runtime's own message is then a note of its own. */
  RUN_FAILED("running it that way failed; a note gives the error");

  private final String clause;

  Obstacle(String clause) {
    this.clause = clause;
  }

  /** An obstacle, with the numbers of its clause filled in. */
  public static final class Met extends RuntimeException {
    private static final long serialVersionUID = 1;
    public final Obstacle obstacle;

    /** What can follow "since" in a sentence about the model. */
    public final String clause;

    private Met(Obstacle obstacle, String clause) {
      super(clause);
      this.obstacle = obstacle;
      this.clause = clause;
    }
  }

  public InputException exception(Object... numbers) {
    String filled = clause.formatted(numbers);
    return new InputException(filled, new Met(this, filled));
  }

  /** That of a failure. One without any is told, in its own words, to the taker of notes. */
  public static Met of(InputException failure, Consumer<String> notes) {
    if (failure.getCause() instanceof Met met) return met;
    notes.accept(failure.withFlags());
    return new Met(RUN_FAILED, RUN_FAILED.clause);
  }

  /** That of one without numbers. */
  public String clause() {
    return clause;
  }
}
