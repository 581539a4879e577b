package org.descrambler.spark;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.TaskContext;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Row;
import org.descrambler.data.Samples;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Targets;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;
import scala.collection.Seq;
import scala.jdk.javaapi.CollectionConverters;

/** One partition's rows as samples. A batch ends where the samples change in shape. */
final class RowSamples implements SampleSource, Targets {
  private final Iterator<Row> rows;
  private @Nullable List<Tensor> waiting;
  private final List<List<String>> names;
  private final List<String> classes;
  private @Nullable Tensor targets;
  private long done;

  /**
   * Takes the names of each column's values, and the classes of a last column of targets or none.
   */
  RowSamples(Iterator<Row> rows, List<List<String>> names, List<String> classes) {
    this.names = names;
    this.classes = classes;
    this.rows = rows;
  }

  @Override
  public String description() {
    return "a Spark Dataset";
  }

  @Override
  public Cursor open(List<Input> inputs) {
    if (rows.hasNext()) waiting = located(() -> cells(rows.next()));
    boolean labelled = waiting != null && waiting.size() > inputs.size();
    return new Cursor() {
      @Override
      public @Nullable Batch next(int wanted, int slot) {
        return located(() -> Optional.ofNullable(batch(inputs, wanted))).orElse(null);
      }

      @Override
      public List<String> columns(int input) {
        return names.get(input);
      }

      @Override
      public Optional<Targets> targets() {
        return labelled ? Optional.of(RowSamples.this) : Optional.empty();
      }
    };
  }

  private <T> T located(Supplier<T> reading) {
    try {
      return reading.get();
    } catch (InputException e) {
      throw new InputException(
          "In partition %s, after %s good rows: %s",
          TaskContext.getPartitionId(), done, e.spelling(), e);
    }
  }

  @Override
  public Tensor latest() {
    return requireNonNull(targets);
  }

  @Override
  public List<String> classes() {
    return classes;
  }

  @Override
  public List<String> columns() {
    return names.get(names.size() - 1);
  }

  private @Nullable Batch batch(List<Input> inputs, int wanted) {
    List<List<Tensor>> samples = new ArrayList<>();
    while (samples.size() < wanted && (waiting != null || rows.hasNext())) {
      List<Tensor> sample = waiting != null ? waiting : cells(rows.next());
      boolean fits =
          samples.isEmpty()
              || IntStream.range(0, sample.size())
                  .allMatch(
                      i -> Arrays.equals(sample.get(i).shape(), samples.get(0).get(i).shape()));
      waiting = fits ? null : sample;
      if (!fits) break;
      samples.add(sample);
    }
    if (samples.isEmpty()) return null;
    Tensor[] columns =
        IntStream.range(0, inputs.size())
            .mapToObj(i -> stacked(samples.stream().map(sample -> sample.get(i)).toList()))
            .toArray(Tensor[]::new);
    if (samples.get(0).size() > inputs.size())
      targets = stacked(samples.stream().map(sample -> sample.get(inputs.size())).toList());
    try (Cursor shaped = Samples.of(columns).open(inputs)) {
      Batch batch = requireNonNull(shaped.next(samples.size(), 0));
      if (batch.rows() < samples.size())
        throw new IllegalStateException("A batch of rows was cut short");
      done += batch.rows();
      return batch;
    }
  }

  private List<Tensor> cells(Row row) {
    int coded = classes.isEmpty() || row.isNullAt(row.length() - 1) ? -1 : row.length() - 1;
    return IntStream.range(0, row.length())
        .mapToObj(i -> tensor(i == coded ? classes.indexOf(row.get(i).toString()) : row.get(i)))
        .toList();
  }

  private static Tensor tensor(@Nullable Object cell) {
    if (cell instanceof Vector vector) return Tensor.of(vector.toArray(), vector.size());
    if (cell instanceof Number number) return Tensor.of(new double[] {number.doubleValue()});
    if (cell instanceof Seq<?> sequence && sequence.nonEmpty()) {
      List<?> items = CollectionConverters.asJava(sequence);
      return items.stream().allMatch(Number.class::isInstance)
          ? Tensor.of(
              items.stream().mapToDouble(item -> ((Number) item).doubleValue()).toArray(),
              items.size())
          : stacked(items.stream().map(RowSamples::tensor).toList());
    }
    throw new InputException(
        "A cell holds %s, not numbers. Filter or convert the column.",
        (cell == null
            ? "null"
            : cell instanceof Seq<?> ? "an empty array" : "a " + cell.getClass().getSimpleName()));
  }

  private static Tensor stacked(List<Tensor> parts) {
    long[] shape = parts.get(0).shape();
    int size = parts.get(0).size();
    double[] values = new double[Math.multiplyExact(size, parts.size())];
    for (int i = 0; i < parts.size(); i++) {
      if (!Arrays.equals(parts.get(i).shape(), shape))
        throw new InputException(
            "A cell holds arrays of different lengths. Pad them to one length.");
      System.arraycopy(parts.get(i).toDoubles(), 0, values, i * size, size);
    }
    return Tensor.of(
        values, LongStream.concat(LongStream.of(parts.size()), Arrays.stream(shape)).toArray());
  }
}
