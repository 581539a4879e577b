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
  private static final int MOST_EXTREMES = 32;

  /** A column with more different values has no categories. */
  private static final int MOST_VALUES = 64;

  private static final int ROWS_OF_A_VALUE = 4;

  /** A value is rare if at most one row in so many has it. */
  private static final int RARE = 200;

  /** The first rows that have some value, by their places, and how many have it. */
  private static final class Holders {
    private final NavigableMap<Long, Batch> rows = new TreeMap<>();
    private long count;

    void add(long place, Supplier<Batch> row) {
      count++;
      if (rows.size() == ROWS_OF_A_VALUE && place > rows.lastKey()) return;
      rows.put(place, row.get());
      if (rows.size() > ROWS_OF_A_VALUE) rows.pollLastEntry();
    }
  }

  /** The rows with the least values so far. */
  private static final class Least {
    private record Cell(double value, long place) {}

    private final NavigableMap<Cell, Batch> rows =
        new TreeMap<>(Comparator.comparingDouble(Cell::value).thenComparingLong(Cell::place));
    private double bound = Double.POSITIVE_INFINITY;

    void add(double value, long place, Supplier<Batch> row, int most) {
      if (value > bound
          || (value == bound && rows.size() == most && place > rows.lastKey().place())) return;
      rows.put(new Cell(value, place), row.get());
      if (rows.size() > most) rows.pollLastEntry();
      if (rows.size() == most) bound = rows.lastKey().value();
    }
  }

  /** What is kept for one column. */
  private static final class Column {
    private final Least lowest = new Least();
    private final Least highest = new Least();
    private final Map<Double, Holders> values = new HashMap<>();
    private boolean continuous;

    void add(double value, long place, Supplier<Batch> row, int extremes) {
      lowest.add(value, place, row, extremes);
      highest.add(-value, place, row, extremes);
      if (continuous) return;
      values.computeIfAbsent(value, any -> new Holders()).add(place, row);
      continuous = values.size() > MOST_VALUES;
      if (continuous) values.clear();
    }
  }

  private final Reservoir<Batch> drawn = new Reservoir<>(MOST_DRAWN);
  private final List<Column> columns;

  /** How many rows are kept at each end of a column, so that its stray cells can all be named. */
  private final int extremes;

  private long count;
  private boolean masked;

  private TableSampler(int width) {
    columns = Stream.generate(Column::new).limit(width).toList();
    extremes = Math.max(1, Math.min(MOST_EXTREMES, MOST_ADDED / 4 / Math.max(1, width)));
  }

  /**
   * Empty unless what the model uses or its equation is sought, and its inputs may be the columns
   * of a table.
   */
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
    return job.settings().asksTheModel() && table
        ? Optional.of(new TableSampler(width))
        : Optional.empty();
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
          column.next().add(values[i * width + j], start + i, row, extremes);
      }
    }
  }

  /** A row that is sure to be kept stands for itself alone, and the others share all the rest. */
  synchronized Optional<TableRows.Filled> rows() {
    if (masked || count == 0) return Optional.empty();
    NavigableMap<Long, Batch> sure = new TreeMap<>();
    columns.stream()
        .flatMap(column -> Stream.of(column.lowest, column.highest))
        .forEach(end -> end.rows.forEach((cell, row) -> sure.put(cell.place(), row)));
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
