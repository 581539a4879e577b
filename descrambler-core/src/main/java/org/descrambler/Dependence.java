package org.descrambler;

import java.util.List;
import java.util.Map;

/**
 * How a model's output goes with one quantity.
 *
 * @param name an input's, or a variable's formula
 * @param values those of that quantity
 * @param categories if it is categorical, the name of each value; otherwise none
 * @param outputs by name, the leading outputs at each of the values
 */
public record Dependence(
    String name, double[] values, List<String> categories, Map<String, double[]> outputs) {
  /** For a quantity that is not categorical. */
  public Dependence(String name, double[] values, Map<String, double[]> outputs) {
    this(name, values, List.of(), outputs);
  }
}
