package org.descrambler;

import java.util.List;
import java.util.function.Consumer;
import org.descrambler.internal.shapley.ExplainedRows;

/**
 * The rows that {@link Descrambler#row} and {@link Descrambler#rows} chose, each with an {@link
 * Explanation} for each of its explained values. Immutable.
 */
public final class Explanations {
  /**
   * One of the first few rows, for drawing.
   *
   * @param explanation that of its first value, or of its predicted class
   * @param inputs its values along {@link Explanations#inputAxis}
   */
  public record Example(Explanation explanation, double[] inputs) {}

  private final ExplainedRows found;

  Explanations(ExplainedRows found) {
    this.found = found;
  }

  /** How many rows were explained. */
  public long count() {
    return found.count();
  }

  /** The first ones, up to 100,000 contributions in all. */
  public List<Explanation> first() {
    return found.listed();
  }

  /** Reads all, in their order. Those after the {@link #first} come from a temporary file. */
  public void forEach(Consumer<Explanation> reader) {
    found.forEach(reader);
  }

  public List<Example> examples() {
    return found.shown().stream()
        .map(row -> new Example(row.explanation(), row.values().clone()))
        .toList();
  }

  /** What the values of a row are. Several inputs of a model stand side by side. */
  public Axis inputAxis() {
    return found.shapley().table().axis();
  }

  /** For each value of a row, the index of the contribution that it is part of. */
  public int[] blocks() {
    return found.shapley().background().players().ofColumn().clone();
  }

  /** The numbers from 1 of the samples in the background; none if they come from saved moments. */
  public List<Long> background() {
    return found.shapley().background().numbers();
  }

  /** One for each of a few rows, or else a summary; then the method, and any warnings. */
  public List<String> sentences() {
    return found.sentences();
  }

  /** The sentences, one to a line. */
  @Override
  public String toString() {
    return String.join("\n", sentences());
  }
}
