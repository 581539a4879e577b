package org.descrambler;

import java.util.List;
import java.util.Map;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.analyse.RowExplainer;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.shapley.ExplainedRows;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;

/**
 * Explains one row after another against a fixed background. It keeps the model loaded until it is
 * closed. Any number of threads may share one, and take turns.
 *
 * <pre>{@code
 * try (Explainer explainer = Descrambler.open(model).explainer(samples)) {
 *   Explanation why = explainer.explain(Map.of("cement", 540, "age", 28)).get(0);
 * }
 * }</pre>
 *
 * Each call gives an {@link Explanation} for each value of the output, with a classifier's
 * predicted class first. Of two classes it gives one, for the second; of more than eight values,
 * the largest.
 */
public final class Explainer implements AutoCloseable {
  private final RowExplainer rows;

  Explainer(RowExplainer rows) {
    this.rows = rows;
  }

  /** The names of the model's columns, in its order. */
  public List<String> columns() {
    return rows.shapley().table().names();
  }

  /** The numbers from 1 of the samples in the background. */
  public List<Long> background() {
    return rows.shapley().background().numbers();
  }

  /**
   * Explains a row of a table.
   *
   * @param row by the name of each column, a number or a category. Other entries are ignored. Null
   *     and NaN are empty cells, which are filled if the model fills them.
   */
  public List<Explanation> explain(Map<String, ?> row) {
    List<Table.Column> columns = rows.shapley().table().columns();
    List<String> missing =
        columns.stream()
            .filter(column -> !column.isUnread())
            .map(Table.Column::name)
            .filter(name -> !row.containsKey(name))
            .toList();
    if (!missing.isEmpty())
      throw new InputException(
          "The row lacks the columns %s. Give a value for each of the model's columns.", missing);
    return rows.explain(
        columns.stream().mapToDouble(column -> column.read(row.get(column.name()))).toArray());
  }

  /** Explains a row of numbers in the order of the {@link #columns}, such as a spectrum. */
  public List<Explanation> explain(double... row) {
    List<Table.Column> columns = rows.shapley().table().columns();
    if (row.length != columns.size())
      throw new InputException(
          "The row has %s values, but the model takes %s. Give one for each.",
          row.length, columns.size());
    return rows.explain(Vectors.of(row.length, j -> columns.get(j).read(row[j])));
  }

  /** Explains all rows of a source. A file's columns are found by their names, if it has any. */
  public Explanations explain(SampleSource samples) {
    ExplainedRows found = new ExplainedRows(rows.shapley());
    rows.explain(samples, samples.description(), found);
    return new Explanations(found);
  }

  @Override
  public void close() {
    rows.close();
  }
}
