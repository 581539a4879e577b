package org.descrambler.spi;

import java.util.List;

/**
 * Real numbers that a model gives for each sample.
 *
 * @param labels the names of its classes, if the model holds them
 */
public record Answer(String name, List<String> labels) {
  public Answer {
    labels = List.copyOf(labels);
  }
}
