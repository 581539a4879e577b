package org.descrambler.spark;

import java.util.Arrays;
import java.util.List;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.descrambler.Descrambler;
import org.descrambler.Moments;
import org.descrambler.Result;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;

/**
 * Descrambles on a Dataset. The executors need the same adapter as the driver.
 *
 * <pre>{@code
 * SparkDescrambler.run(Descrambler.open(model), spark.read().parquet(traces), "trace").save(directory);
 * }</pre>
 */
public final class SparkDescrambler {
  private SparkDescrambler() {}

  /** Gathers the moments on the cluster, and solves on the driver. */
  public static Result run(Descrambler descrambler, Dataset<?> samples, String... columns) {
    return descrambler.solve(gather(descrambler, samples, columns));
  }

  /**
   * Gathers the moments at the descrambler's taps. Each partition's are a function of its rows
   * alone, so a retried task counts once.
   *
   * @param columns one for each input of the model: arrays (nested or not), ML vectors, or numbers
   */
  public static Moments gather(Descrambler descrambler, Dataset<?> samples, String... columns) {
    List<Input> inputs = descrambler.network().inputs();
    List<String> present = List.of(samples.columns());
    if (columns.length != inputs.size() || !present.containsAll(List.of(columns))) {
      throw new InputException(
          "Name one column for each of the model's inputs %s, from %s; %s will not do."
              .formatted(inputs.stream().map(Input::name).toList(), present, List.of(columns)));
    }
    Dataset<Row> rows =
        samples.select(
            Arrays.stream(columns)
                .map(name -> samples.col("`" + name.replace("`", "``") + "`"))
                .toArray(Column[]::new));
    Broadcast<ShippedModel> model =
        JavaSparkContext.fromSparkContext(rows.sparkSession().sparkContext())
            .broadcast(ShippedModel.of(descrambler));
    try {
      byte[] merged =
          rows.javaRDD()
              .mapPartitions(
                  partition ->
                      List.of(
                              partition.hasNext()
                                  ? model.value().open().gather(new RowSamples(partition)).toBytes()
                                  : new byte[0])
                          .iterator())
              .treeAggregate(new byte[0], SparkDescrambler::merge, SparkDescrambler::merge);
      if (merged.length == 0)
        throw new InputException("The Dataset has no rows. Pass at least one sample.");
      return Moments.fromBytes(merged);
    } catch (Exception e) {
      // Spark throws its checked exception undeclared, with the task's failure as the cause.
      for (Throwable cause = e; cause != null; cause = cause.getCause())
        if (cause instanceof InputException input) throw input;
      throw e;
    } finally {
      model.destroy();
    }
  }

  private static byte[] merge(byte[] a, byte[] b) {
    if (a.length == 0 || b.length == 0) return a.length == 0 ? b : a;
    return Moments.fromBytes(a).merge(Moments.fromBytes(b)).toBytes();
  }
}
