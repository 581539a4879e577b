package org.descrambler.spi;

import java.util.Map;
import java.util.Optional;

/**
 * What "readable" means: a function η of the rotation P. Register it with ServiceLoader and it
 * appears on the command line by name. Implementations are immutable.
 */
public interface Criterion {
  /** Which way is better. */
  enum Goal {
    MINIMISE,
    MAXIMISE
  }

  /** The most that a criterion reads from {@link TapData}; each includes those before it. */
  enum Needs {
    WEIGHTS,
    MOMENTS,
    SIGNALS
  }

  /** Lower case with hyphens. */
  String name();

  /** One line, with the options if there are any. */
  String description();

  Goal goal();

  Needs needs();

  /** The function to optimise at one tap. Precompute here whatever does not depend on P. */
  Objective objective(TapData data);

  /**
   * What {@link TapData#crossMoment} relates the signals to, if the criterion reads it. The next
   * weight then plays no part.
   */
  default Optional<Reference> reference() {
    return Optional.empty();
  }

  /**
   * Whether neuron i comes to stand for value i of the {@link #reference}. The neurons then take
   * its axis and are scored as its predictors, and the picture has the other side of the weights
   * matched too.
   */
  default boolean matchesNeurons() {
    return false;
  }

  /** Whether several taps may be solved at once, each on a thread of its own. */
  default boolean concurrent() {
    return false;
  }

  /**
   * Whether η stays the same when all signals are scaled. Otherwise it is taken to grow as tr(C).
   */
  default boolean scaleFree() {
    return false;
  }

  /** The options that are set, such that {@link #with} rebuilds this criterion. */
  default Map<String, String> options() {
    return Map.of();
  }

  /**
   * This criterion with one option changed.
   *
   * @throws InputException if the option or its value is unknown
   */
  default Criterion with(String option, String value) {
    throw new InputException(
        "The criterion %s has no options. Remove %s=%s.", name(), option, value);
  }

  /** Why it does not fit a layer of this width, with the remedy. Asked before any data is read. */
  default Optional<String> obstacle(int width) {
    return Optional.empty();
  }
}
