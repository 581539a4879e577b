package org.descrambler.data.internal;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * One stored array bound to one model input: which axis has the samples, and what shape they take.
 */
public final class Feed {
  /** Where the samples lie. */
  public enum Orientation {
    DETECT,
    ROWS,
    COLUMNS
  }

  private static final double LARGEST_EXACT_INTEGER = 0x1p53;

  private final StoredArray array;
  private final Input input;
  private final boolean inColumns;
  private final long rows;
  private final long[] shape;

  /** For each element of a sample, its index in the stored sample; null if they are the same. */
  private final int @Nullable [] gather;

  private Feed(
      StoredArray array,
      Input input,
      boolean inColumns,
      long rows,
      long[] shape,
      int @Nullable [] gather) {
    this.array = array;
    this.input = input;
    this.inColumns = inColumns;
    this.rows = rows;
    this.shape = shape;
    this.gather = gather;
  }

  public static Feed of(
      StoredArray array,
      Input input,
      Orientation orientation,
      Columns columns,
      Consumer<String> notes) {
    long[] whole = array.logicalShape();
    if (whole.length == 0 || Tensor.size(whole) == 0)
      throw new InputException(
          array.label() + " holds no samples. Pass a table with one sample per row.");
    int[] picked = null;
    if (!columns.all() && !array.columnsPicked()) {
      if (whole.length != 2 || orientation == Orientation.COLUMNS) {
        throw new InputException(
            "Columns of "
                + array.label()
                + " can be picked only if it is a table with one sample per row. Save the part that you need.");
      }
      picked = columns.resolve(array.label(), Math.toIntExact(whole[1]), List.of());
      whole = new long[] {whole[0], picked.length};
    }
    long[] row = Arrays.copyOfRange(whole, 1, whole.length);
    long[] column = Arrays.copyOf(whole, whole.length - 1);
    if (whole.length == 1 && Axes.fit(row, input).isEmpty() && Axes.fit(whole, input).isPresent()) {
      return new Feed(
          new Single(array), input, false, 1, Axes.fit(whole, input).orElseThrow(), null);
    }
    boolean inColumns =
        orientation == Orientation.COLUMNS
            || (orientation == Orientation.DETECT
                && picked == null
                && detectColumns(array, input, row, column, notes));
    long[] sample = inColumns ? column : row;
    long[] shape =
        Axes.fit(sample, input).orElseThrow(() -> misfit(array, input, sample, inColumns));
    Limits.checkMemory("One sample of " + array.label(), 64 * Tensor.size(sample));
    int[] gather =
        array.reversed() && sample.length > 1 ? Axes.reversal(Axes.reverse(sample)) : picked;
    return new Feed(
        array, input, inColumns, whole[inColumns ? whole.length - 1 : 0], shape, gather);
  }

  /** One column of a table, for an input that takes a single value. */
  public static Feed column(StoredArray table, Input input, int column) {
    long[] shape = input.shape().stream().mapToLong(length -> length).toArray();
    return new Feed(table, input, false, table.shape()[0], shape, new int[] {column});
  }

  private static boolean detectColumns(
      StoredArray array, Input input, long[] row, long[] column, Consumer<String> notes) {
    if (row.length == 0 || Axes.fit(column, input).isEmpty()) return false;
    boolean rowsFit = Axes.fit(row, input).isPresent();
    boolean free = input.shape().contains(Input.FREE);
    // A width that is off by one is as likely a label column, or a lost one, as a transposed table.
    boolean nearMiss =
        !rowsFit && row.length == 1 && row[0] > 1 && Math.abs(row[0] - column[0]) == 1;
    String table = array.label() + " is " + Axes.describe(array.logicalShape());
    if (rowsFit && array.eitherWay()) {
      throw new InputException(
          table
              + ", so its samples could be rows or columns. Pass --transpose for columns, or --no-transpose for rows.");
    }
    if (rowsFit && !free && Tensor.size(array.shape()) > 1)
      notes.accept(
          table + "; its rows were taken as samples. If they are its columns, pass --transpose.");
    if (rowsFit || nearMiss || (free && row.length == 1)) return false;
    notes.accept(table + ", and only its columns fit the model, so they were taken as samples.");
    return true;
  }

  private static InputException misfit(
      StoredArray array, Input input, long[] sample, boolean inColumns) {
    String found =
        sample.length > 1
            ? "samples of shape " + Axes.describe(sample)
            : Tensor.size(sample) + (inColumns ? " rows" : " columns");
    String remedy =
        "If the samples are in columns, pass --transpose; to leave out a label or index, pass --drop-columns.";
    if (sample.length > 1) remedy = "Save them with the axes in the model's order.";
    if (inColumns) remedy = "If the samples are in rows, leave out --transpose.";
    return new InputException(
        "%s has %s, but input \"%s\" takes %s. %s"
            .formatted(array.label(), found, input.name(), input.describeShape(), remedy));
  }

  long rows() {
    return rows;
  }

  long sampleBytes() {
    return Tensor.size(shape) * input.type().bytes();
  }

  /** Reads samples into the buffer, whose limit is their size, and checks every value. */
  Tensor read(long first, int count, ByteBuffer buffer) {
    Tensor batch =
        Tensor.of(
            buffer,
            input.type(),
            LongStream.concat(LongStream.of(count), Arrays.stream(shape)).toArray());
    boolean lastAxis = inColumns != array.reversed();
    int size = batch.size() / count;
    return Containers.reading(
        array.label(),
        () -> {
          if (!lastAxis && gather == null && array.copyRows(first, input.type(), buffer)) {
            if (input.type() != ElementType.INT64 && !allFinite(buffer, input.type())) {
              for (int i = 0; i < batch.size(); i++)
                check(batch.get(i), first + i / size, i % size);
            }
            return batch;
          }
          double[] block = array.block(lastAxis, first, count);
          int stored = block.length / count;
          for (int i = 0; i < count; i++) {
            for (int j = 0; j < size; j++) {
              int source = gather == null ? j : gather[j];
              double value = block[lastAxis ? source * count + i : i * stored + source];
              check(value, first + i, j);
              batch.set(i * size + j, value);
            }
          }
          return batch;
        });
  }

  /** Tests 64 bits at a time: one added to an all-ones exponent carries into the sign bit. */
  private static boolean allFinite(ByteBuffer buffer, ElementType type) {
    boolean single = type == ElementType.FLOAT32;
    long exponents = single ? 0x7f8000007f800000L : 0x7ff0000000000000L;
    long ones = single ? 0x0080000000800000L : 0x0010000000000000L;
    LongBuffer words = buffer.asLongBuffer();
    long[] block = new long[1024];
    long carried = 0;
    while (words.hasRemaining()) {
      int count = Math.min(block.length, words.remaining());
      words.get(block, 0, count);
      for (int i = 0; i < count; i++) carried |= (block[i] & exponents) + ones;
    }
    return (carried & (single ? 0x8000000080000000L : Long.MIN_VALUE)) == 0
        && (buffer.limit() % 8 == 0 || Float.isFinite(buffer.getFloat(buffer.limit() - 4)));
  }

  private void check(double value, long sample, int position) {
    boolean fits =
        switch (input.type()) {
          case FLOAT32 -> Float.isFinite((float) value);
          case FLOAT64 -> Double.isFinite(value);
          case INT64 -> value == Math.rint(value) && Math.abs(value) <= LARGEST_EXACT_INTEGER;
        };
    if (fits) return;
    String problem =
        !Double.isFinite(value)
            ? ""
            : ", but input \""
                + input.name()
                + "\" takes "
                + (input.type() == ElementType.INT64 ? "integers" : "float32");
    throw new InputException(
        "%s has %s in %s%s, at position %s (counting from 1)%s. Correct or remove that sample."
            .formatted(
                array.label(),
                value,
                inColumns ? "column " : "row ",
                sample + 1,
                position + 1,
                problem));
  }

  /** A vector that is one whole sample. */
  private record Single(StoredArray vector) implements StoredArray {
    @Override
    public String label() {
      return vector.label();
    }

    @Override
    public long[] shape() {
      return new long[] {1, vector.shape()[0]};
    }

    @Override
    public double[] block(boolean lastAxis, long first, int count) throws IOException {
      return vector.block(false, 0, Math.toIntExact(vector.shape()[0]));
    }
  }
}
