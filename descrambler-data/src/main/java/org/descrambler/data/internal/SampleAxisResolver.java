package org.descrambler.data.internal;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tensor;

/** Settles which axis of an array has the samples for an input, and what shape they take. */
record SampleAxisResolver(StoredArray array, Input input, Consumer<String> notes) {
  private static final int MOST_NAMED = 8;

  InputFeed feed(InputFeed.Orientation orientation, Columns columns) {
    long[] whole = array.logicalShape();
    if (whole.length == 0 || Tensor.size(whole) == 0)
      throw new InputException(
          array.label() + " holds no samples. Pass a table with one sample per row.");
    if (!columns.all() && !array.columnsPicked()) return picked(orientation, columns);
    long[] row = Arrays.copyOfRange(whole, 1, whole.length);
    long[] column = Arrays.copyOf(whole, whole.length - 1);
    if (isOneSample(orientation, row, column))
      return new InputFeed(
          new Single(array), input, new InputFeed.Span(false, 0, 1), fit(whole, false), null);
    boolean inColumns =
        array.format().layout() != ArrayFormat.Layout.STACK
            && (orientation == InputFeed.Orientation.COLUMNS
                || (orientation != InputFeed.Orientation.ROWS && detectColumns(row, column)));
    long[] sample = inColumns ? column : row;
    long[] shape = fit(sample, inColumns);
    int[] gather =
        array.reversed() && sample.length > 1 ? Shapes.reversal(Shapes.reverse(sample)) : null;
    long count = whole[inColumns ? whole.length - 1 : 0];
    return new InputFeed(array, input, new InputFeed.Span(inColumns, 0, count), shape, gather);
  }

  private boolean isOneSample(InputFeed.Orientation orientation, long[] row, long[] column) {
    long[] whole = array.logicalShape();
    Optional<long[]> eachRow = Shapes.fit(row, input);
    if (Shapes.fit(whole, input).isEmpty()) return false;
    if (whole.length == 1) return eachRow.isEmpty();
    if (orientation == InputFeed.Orientation.COLUMNS
        || whole.length != input.shape().size()
        || Shapes.squeeze(whole).length < 2) return false;
    if (eachRow.isEmpty()) return Shapes.fit(column, input).isEmpty();
    if (input.shape().get(0) != Input.FREE
        || eachRow.get()[0] != 1
        || orientation == InputFeed.Orientation.ROWS) return false;
    if (orientation == InputFeed.Orientation.SEQUENCE) return true;
    notes.accept(
        "Each row of %s was read as a sequence of one step. For longer ones, give each sequence a row, a file, or an axis of its own."
            .formatted(array.label()));
    return false;
  }

  /** Some values of each row; or, where the samples are columns, a range of them. */
  private InputFeed picked(InputFeed.Orientation orientation, Columns columns) {
    long[] whole = array.logicalShape();
    if (whole.length != 2)
      throw new InputException(
          "Columns of %s can be picked only if it is a table. Save the part that you need.",
          array.label());
    int[] picked = columns.resolve(array.label(), Math.toIntExact(whole[1]), List.of());
    long[] row = {picked.length};
    long[] column = {whole[0]};
    boolean inColumns =
        orientation == InputFeed.Orientation.COLUMNS
            || (orientation != InputFeed.Orientation.ROWS
                && Shapes.fit(row, input).isEmpty()
                && detectColumns(row, column));
    if (!inColumns)
      return new InputFeed(
          array, input, new InputFeed.Span(false, 0, whole[0]), fit(row, false), picked);
    if (IntStream.range(0, picked.length).anyMatch(i -> picked[i] != picked[0] + i))
      throw new InputException(
          "The samples of %s are its columns, so only one range of them can be picked. Save the part that you need.",
          array.label());
    return new InputFeed(
        array, input, new InputFeed.Span(true, picked[0], picked.length), fit(column, true), null);
  }

  private long[] fit(long[] sample, boolean inColumns) {
    long[] shape = Shapes.fit(sample, input).orElseThrow(() -> misfit(sample, inColumns));
    Limits.checkMemory("One sample of " + array.label(), 64 * Tensor.size(sample));
    return shape;
  }

  private boolean detectColumns(long[] row, long[] column) {
    if (row.length == 0 || Shapes.fit(column, input).isEmpty()) return false;
    boolean rowsFit = Shapes.fit(row, input).isPresent();
    boolean free = input.shape().contains(Input.FREE);
    // A width that is off by one is as likely a label column, or a lost one, as a transposed table.
    boolean nearMiss =
        !rowsFit && row.length == 1 && row[0] > 1 && Math.abs(row[0] - column[0]) == 1;
    String table = array.label() + " is " + Shapes.describe(array.logicalShape());
    if (rowsFit && array.format().layout() == ArrayFormat.Layout.MATLAB)
      throw new InputException(
          "%s, so its samples could be rows or columns. Pass %s for columns, or %s for rows.",
          table, Flags.TRANSPOSE, Flags.NO_TRANSPOSE);
    if (rowsFit && !free && Tensor.size(array.shape()) > 1)
      notes.accept(
          table + "; its rows were taken as samples. If they are its columns, pass --transpose.");
    if (rowsFit || nearMiss || (free && row.length == 1)) return false;
    notes.accept(table + ", and only its columns fit the model, so they were taken as samples.");
    return true;
  }

  private InputException misfit(long[] sample, boolean inColumns) {
    String found =
        sample.length > 1
            ? "samples of shape " + Shapes.describe(sample)
            : Tensor.size(sample) + (inColumns ? " rows" : " columns");
    List<String> names = array.metadata().columns();
    if (!inColumns && !names.isEmpty()) found += " (" + LogEntry.list(names, MOST_NAMED) + ")";
    Spelling remedy =
        Spelling.of(
            "If the samples are in columns, pass %s; to leave out a label or index, pass %s; for a column of right answers, pass %s.",
            Flags.TRANSPOSE, Flags.DROP_COLUMNS, Flags.target("NAME"));
    if (sample.length > 1)
      remedy =
          Spelling.of(
              "Save all samples along the first axis, and the other axes in the model's order.");
    if (inColumns)
      remedy = Spelling.of("If the samples are in rows, leave out %s.", Flags.TRANSPOSE);
    return new InputException(
        "%s has %s, but input \"%s\" takes %s. %s",
        array.label(), found, input.name(), input.describeShape(), remedy);
  }

  /** An array that is one whole sample. */
  private record Single(StoredArray whole) implements StoredArray {
    @Override
    public String label() {
      return whole.label();
    }

    @Override
    public long[] shape() {
      return Shapes.stacked(1, whole.logicalShape());
    }

    @Override
    public ArrayFormat format() {
      return new ArrayFormat(ArrayFormat.Layout.STACK, ArrayMetadata.NONE, whole.format().nan());
    }

    @Override
    public double[] block(boolean lastAxis, long first, int count) {
      return whole.readAll().toDoubles();
    }
  }
}
