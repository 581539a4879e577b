package org.descrambler;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * A smaller model, whose dense layers are factored through the leading principal components of
 * their signals. It is not equivalent to the original. Its scores are those of the written file,
 * reloaded and run on samples that had no part in its weights.
 *
 * @param fileName its name in the folder of a saved result
 * @param ranks for each factored layer, the width of the new layer before it
 */
public record ReducedModel(
    String fileName, Scores heldOut, Size size, Size original, Map<String, Integer> ranks) {
  /**
   * How a reduced model does on the held-out samples.
   *
   * @param rSquared against the original's outputs, pooled over those of real numbers
   * @param standardError that of the R², from the number of samples
   * @param agreement for a classifier, the share of samples, or of steps, that keep their class
   * @param task with targets, its own score on them
   * @param originalTask the original's, on the same samples
   */
  public record Scores(
      int samples,
      double rSquared,
      double standardError,
      OptionalDouble agreement,
      Optional<Task> task,
      Optional<Task> originalTask) {
    /** One or two sentences for people. */
    @Override
    public String toString() {
      String classes = agreement.isEmpty() ? "" : Fidelity.agreementClause(agreement.getAsDouble());
      String kept =
          String.format(
              Locale.ROOT,
              "On %d held-out samples it keeps R² %.4f ± %.4f of the original's output%s.",
              samples,
              Math.floor(1e4 * rSquared) / 1e4,
              Math.ceil(1e4 * standardError) / 1e4,
              classes);
      if (task.isEmpty() || originalTask.isEmpty()) return kept;
      return kept
          + " On their targets it scores %s, and the original %s."
              .formatted(score(task.get()), score(originalTask.get()));
    }

    private static String score(Task task) {
      return task.rSquared().isPresent()
          ? String.format(Locale.ROOT, "R² %.3f", task.rSquared().getAsDouble())
          : String.format(Locale.ROOT, "%.1f%%", 100 * task.accuracy().orElseThrow());
    }
  }

  /**
   * How large a model is.
   *
   * @param parameters the weights and biases of its dense layers
   * @param multiplications those of one signal through each dense layer
   * @param bytes those of its files, with all that they hold
   */
  public record Size(long parameters, long multiplications, long bytes) {}

  /** A few sentences for people. */
  @Override
  public String toString() {
    return "The reduced model is an approximation. %s Its dense layers have %s parameters and %s multiplications, and it takes %s bytes."
        .formatted(
            heldOut,
            beside(size.parameters, original.parameters),
            beside(size.multiplications, original.multiplications),
            beside(size.bytes, original.bytes));
  }

  private static String beside(long reduced, long whole) {
    return String.format(
        Locale.ROOT,
        "%,d (%.0f%% of %,d)",
        reduced,
        100.0 * (double) reduced / (double) whole,
        whole);
  }
}
