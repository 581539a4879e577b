package org.descrambler.spi;

import java.util.List;

/**
 * Numbers that a model gives for each sample.
 *
 * @param labels the names of its classes, if the model holds them
 * @param key what the model's callers call it; its name, unless Keras gives it in a dictionary
 */
public record Answer(String name, List<String> labels, String key, Kind kind) {
  /** How the numbers follow the model's inputs. */
  public enum Kind {
    /** They have slopes. */
    CONTINUOUS,
    /** They move only in steps, as those of a decision tree do. */
    STEPWISE,
    /** They are integers that name a class. */
    LABEL
  }

  public Answer {
    labels = List.copyOf(labels);
  }

  /** Real numbers with slopes. */
  public Answer(String name, List<String> labels) {
    this(name, labels, name, Kind.CONTINUOUS);
  }
}
