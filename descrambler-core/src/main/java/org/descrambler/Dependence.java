package org.descrambler;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * How a model's output goes with one quantity.
 *
 * @param name an input's, or a variable's formula
 * @param values those of that quantity
 * @param categories if it is categorical, the name of each value; otherwise none
 * @param outputs by name, the leading outputs at each of the values
 * @param spread for a mean curve of one output, how the samples' own curves lie about it
 */
public record Dependence(
    String name,
    double[] values,
    List<String> categories,
    Map<String, double[]> outputs,
    Optional<Spread> spread) {
  /**
   * The 10th and 90th percentiles of the samples' own curves, each shifted to the level of the mean
   * curve.
   *
   * @param samples evenly spaced quantiles of the quantity, which show where the samples lie
   */
  public record Spread(double[] lower, double[] upper, double[] samples) {}

  public Dependence(
      String name, double[] values, List<String> categories, Map<String, double[]> outputs) {
    this(name, values, categories, outputs, Optional.empty());
  }

  /** For a quantity that is not categorical. */
  public Dependence(String name, double[] values, Map<String, double[]> outputs) {
    this(name, values, List.of(), outputs);
  }

  Dependence copy() {
    Map<String, double[]> copies = new LinkedHashMap<>(outputs);
    copies.replaceAll((output, own) -> own.clone());
    return new Dependence(
        name,
        values.clone(),
        categories,
        copies,
        spread.map(
            own -> new Spread(own.lower().clone(), own.upper().clone(), own.samples().clone())));
  }
}
