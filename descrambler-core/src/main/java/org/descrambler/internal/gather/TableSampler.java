package org.descrambler.internal.gather;

import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.data.internal.Shapes;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.Headers;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.TableRows;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Input;
import org.descrambler.spi.Tensor;

/** Keeps the {@link TableRows} of a pass. Batches may come in any order. */
final class TableSampler {
  static final int MOST_DRAWN = 4096;
  private static final int MOST_ADDED = 1024;

  /** A column with more different values has no categories. */
  private static final int MOST_VALUES = 64;

  private static final int ROWS_OF_A_VALUE = 4;

  /** A value is rare if at most one row in so many has it. */
  private static final int RARE = 200;

  /** The first rows that have some value, by their places, and how many have it. */
  private static final class Holders {
    private final NavigableMap<Long, Batch> rows = new TreeMap<>();
    private double value;
    private long count;

    Holders(double value) {
      this.value = value;
    }

    void add(long place, Supplier<Batch> row, int most) {
      count++;
      if (rows.size() == most && place > rows.lastKey()) return;
      rows.put(place, row.get());
      if (rows.size() > most) rows.pollLastEntry();
    }

    /** For an extreme, which a value beyond it replaces. */
    void reach(double next, long place, Supplier<Batch> row) {
      if (next != value) rows.clear();
      value = next;
      add(place, row, 1);
    }
  }

  /** What is kept for one column. */
  private static final class Column {
    private final Holders lowest = new Holders(Double.POSITIVE_INFINITY);
    private final Holders highest = new Holders(Double.NEGATIVE_INFINITY);
    private final Map<Double, Holders> values = new HashMap<>();
    private boolean continuous;

    void add(double value, long place, Supplier<Batch> row) {
      if (value <= lowest.value) lowest.reach(value, place, row);
      if (value >= highest.value) highest.reach(value, place, row);
      if (continuous) return;
      values.computeIfAbsent(value, Holders::new).add(place, row, ROWS_OF_A_VALUE);
      continuous = values.size() > MOST_VALUES;
      if (continuous) values.clear();
    }
  }

  private final Reservoir<Batch> drawn = new Reservoir<>(MOST_DRAWN);
  private final List<Column> columns;
  private long count;
  private boolean masked;

  private TableSampler(int width) {
    columns = Stream.generate(Column::new).limit(width).toList();
  }

  /** Empty unless what the model uses is sought, and its inputs may be the columns of a table. */
  static Optional<TableSampler> of(Job job, Headers headers) {
    List<Input> inputs = job.network().inputs();
    int width = (int) inputs.stream().mapToLong(Shapes::width).sum();
    boolean fixed = inputs.stream().noneMatch(input -> input.shape().contains(Input.FREE));
    Axis given = job.settings().inputAxis;
    boolean named =
        inputs.size() > 1
            || !headers.of(0).isEmpty()
            || !job.settings().columnNames.isEmpty()
            || (given != null && !given.labels().isEmpty());
    boolean table = fixed && width <= (named ? Table.MOST_NAMED : Table.MOST_UNNAMED);
    return job.settings().uses && table ? Optional.of(new TableSampler(width)) : Optional.empty();
  }

  /** Takes a batch that starts at this place among all samples. */
  synchronized void add(Batch batch, long start) {
    masked |= !batch.masks().isEmpty();
    count += batch.rows();
    List<double[]> inputs = batch.inputs().stream().map(Tensor::toDoubles).toList();
    for (int i = 0; i < batch.rows() && !masked; i++) {
      int index = i;
      Supplier<Batch> row = () -> LabelledBatch.part(batch, index, 1).head(1);
      drawn.offer(start + i, row);
      Iterator<Column> column = columns.iterator();
      for (double[] values : inputs) {
        int width = values.length / batch.rows();
        for (int j = 0; j < width && column.hasNext(); j++)
          column.next().add(values[i * width + j], start + i, row);
      }
    }
  }

  /** A row that is sure to be kept stands for itself alone, and the others share all the rest. */
  synchronized Optional<TableRows.Filled> rows() {
    if (masked || count == 0) return Optional.empty();
    NavigableMap<Long, Batch> sure = new TreeMap<>();
    columns.forEach(
        column ->
            Stream.of(column.lowest, column.highest).forEach(extreme -> sure.putAll(extreme.rows)));
    columns.stream()
        .flatMap(column -> column.values.values().stream())
        .filter(value -> value.count * RARE <= count)
        .sorted(
            Comparator.<Holders>comparingLong(value -> value.count)
                .thenComparing(value -> value.rows.firstKey()))
        .limit(MOST_ADDED / ROWS_OF_A_VALUE)
        .forEach(rare -> sure.putAll(rare.rows));
    Map<Long, Batch> all = new LinkedHashMap<>(drawn.samples());
    int first = all.size();
    all.putAll(sure);
    double share = (double) (count - sure.size()) / Math.max(1, all.size() - sure.size());
    TableRows rows =
        new TableRows(
            all.keySet().stream().mapToLong(place -> place + 1).toArray(),
            all.keySet().stream()
                .mapToDouble(place -> sure.containsKey(place) ? 1 : share)
                .toArray(),
            first);
    return Optional.of(new TableRows.Filled(Batches.joined(List.copyOf(all.values())), rows));
  }
}
