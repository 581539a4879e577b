package org.descrambler.spark;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.api.java.function.Function2;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.descrambler.Descrambler;
import org.descrambler.Moments;
import org.descrambler.Result;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import scala.Tuple2;

/**
 * Descrambles on a Dataset. The executors need the same adapter as the driver.
 *
 * <pre>{@code
 * SparkDescrambler.run(Descrambler.open(model), spark.read().parquet(traces), "trace").save(directory);
 * }</pre>
 */
public final class SparkDescrambler {
  private static final int HEAD_ROWS = 1024;
  private static final int MOST_CLASSES = 10_000;

  private SparkDescrambler() {}

  /** Gathers the moments on the cluster, and solves on the driver. */
  public static Result run(Descrambler descrambler, Dataset<?> samples, String... columns) {
    return descrambler.solve(gather(descrambler, samples, columns, false));
  }

  /**
   * Gathers the moments at the descrambler's taps. Each partition's are a function of its rows
   * alone, so a retried task counts once.
   *
   * @param columns one for each input of the model: arrays (nested or not), ML vectors, or numbers.
   *     A model of one input also takes a column of numbers for each of its values. One more holds
   *     the targets: values, or class labels as integers or text.
   */
  public static Moments gather(Descrambler descrambler, Dataset<?> samples, String... columns) {
    return gather(descrambler, samples, columns, true);
  }

  /**
   * Moments that are kept relate the signals to spare references too, for criteria chosen later.
   */
  private static Moments gather(
      Descrambler descrambler, Dataset<?> samples, String[] columns, boolean kept) {
    List<Input> inputs = descrambler.network().inputs();
    List<String> present = List.of(samples.columns());
    if (!present.containsAll(List.of(columns))) throw wrongColumns(inputs, present, columns);
    ChosenColumns chosen = ChosenColumns.of(samples, List.of(columns), inputs);
    Dataset<Row> rows = chosen.rows();
    boolean labelled = rows.columns().length == inputs.size() + 1;
    if (rows.columns().length != inputs.size() && !labelled)
      throw wrongColumns(inputs, present, columns);
    List<String> classes = labelled ? classes(rows) : new ArrayList<>();
    List<List<String>> names = chosen.names();
    // The driver settles the reference and its axis, so that all partitions reduce it alike.
    byte[] settled =
        descrambler.criterion().reference().isEmpty()
            ? new byte[0]
            : descrambler.gather(new RowSamples(head(rows), names, classes)).toBytes();
    Broadcast<ShippedModel> model =
        JavaSparkContext.fromSparkContext(rows.sparkSession().sparkContext())
            .broadcast(ShippedModel.of(descrambler, settled, kept));
    try {
      Function2<Integer, Iterator<Row>, Iterator<Tuple2<Integer, byte[]>>> task =
          (index, partition) -> {
            byte[] moments = new byte[0];
            if (partition.hasNext())
              moments = model.value().gather(new RowSamples(partition, names, classes)).toBytes();
            return List.of(new Tuple2<>(index, moments)).iterator();
          };
      JavaPairRDD<Integer, byte[]> parts =
          rows.javaRDD().mapPartitionsWithIndex(task, false).mapToPair(part -> part);
      byte[] merged = OrderedMerge.of(parts);
      if (merged.length == 0) throw empty();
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

  private static InputException wrongColumns(
      List<Input> inputs, List<String> present, String[] columns) {
    return new InputException(
        "Name one column for each of the model's inputs %s, or for each value of its only one, from %s; %s will not do.",
        inputs.stream().map(Input::name).toList(), present, List.of(columns));
  }

  private static Iterator<Row> head(Dataset<Row> rows) {
    List<Row> first = rows.takeAsList(HEAD_ROWS);
    if (first.isEmpty()) throw empty();
    return first.iterator();
  }

  private static InputException empty() {
    return new InputException("The Dataset has no rows. Pass at least one sample.");
  }

  /** The values of the last column, sorted, if they could be classes. */
  private static List<String> classes(Dataset<Row> rows) {
    int last = rows.columns().length - 1;
    DataType type = rows.schema().fields()[last].dataType();
    boolean words = type.equals(DataTypes.StringType);
    if (!words
        && !List.of(
                DataTypes.ByteType, DataTypes.ShortType, DataTypes.IntegerType, DataTypes.LongType)
            .contains(type)) return new ArrayList<>();
    Dataset<Row> labels =
        rows.toDF(IntStream.rangeClosed(0, last).mapToObj(i -> "c" + i).toArray(String[]::new))
            .select("c" + last);
    List<Row> distinct =
        labels.na().drop().distinct().orderBy("c" + last).takeAsList(MOST_CLASSES + 1);
    if (distinct.size() <= MOST_CLASSES)
      return distinct.stream()
          .map(row -> row.get(0).toString())
          .collect(Collectors.toCollection(ArrayList::new));
    if (words)
      throw new InputException(
          "The targets have more than %s different words. Choose the column of labels.",
          MOST_CLASSES);
    return new ArrayList<>();
  }
}
