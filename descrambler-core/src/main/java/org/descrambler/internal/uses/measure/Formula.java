package org.descrambler.internal.uses.measure;

import java.util.List;
import org.descrambler.Variable;
import org.ejml.data.DMatrixRMaj;

/**
 * Variables, and what the model keeps on them alone.
 *
 * @param medianMove how far the median row's output then moves, in its spreads
 * @param values a row for each variable and a column for each sample; of a product, the natural
 *     logarithm
 * @param columns those that the variables name
 */
public record Formula(
    List<Variable> variables,
    double rSquared,
    double medianMove,
    DMatrixRMaj values,
    List<Integer> columns) {
  public int terms() {
    return variables.stream().mapToInt(variable -> variable.terms().size()).sum();
  }

  public boolean combines() {
    return terms() > variables.size();
  }
}
