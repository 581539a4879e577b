package org.descrambler.data.internal;

import java.nio.ByteBuffer;
import java.nio.LongBuffer;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * One stored array bound to one model input: which axis has the samples, and what shape they take.
 */
public final class InputFeed {
  /** Where the samples lie. */
  public enum Orientation {
    DETECT,
    ROWS,
    COLUMNS,
    /** As detected; but a table that could be one sequence is that, since it is one of many. */
    SEQUENCE
  }

  private static final int SCANNED_VALUES = 1 << 16;
  private static final double LARGEST_EXACT_INTEGER = 0x1p53;

  private final StoredArray array;
  private final Input input;
  private final Span span;
  private final long[] shape;

  /** Whether samples lie along the last stored axis. Kept, since every element asks. */
  private final boolean lastAxis;

  /** For each element of a sample, its index in the stored sample; null if they are the same. */
  private final int @Nullable [] gather;

  /** Those of each of the input's columns; none if it takes plain numbers. */
  private final List<Categories> categories;

  /** The places in its span of the samples that it gives; null for all. */
  private int @Nullable [] kept;

  /** The rows, or the columns, that are samples. */
  record Span(boolean inColumns, long first, long count) {}

  InputFeed(StoredArray array, Input input, Span span, long[] shape, int @Nullable [] gather) {
    this.array = array;
    this.input = input;
    this.span = span;
    this.shape = shape;
    this.lastAxis = span.inColumns() != array.reversed();
    this.gather = gather;
    categories = input.columns().stream().map(Categories::new).toList();
  }

  public static InputFeed of(
      StoredArray array,
      Input input,
      Orientation orientation,
      Columns columns,
      Consumer<String> notes) {
    return new SampleAxisResolver(array, input, notes).feed(orientation, columns);
  }

  /** One column of a table, for an input that takes a single value. */
  public static InputFeed column(StoredArray table, Input input, int column) {
    long[] shape = input.shape().stream().mapToLong(length -> length).toArray();
    return new InputFeed(
        table, input, new Span(false, 0, table.shape()[0]), shape, new int[] {column});
  }

  public StoredArray array() {
    return array;
  }

  public boolean inColumns() {
    return span.inColumns();
  }

  public long rows() {
    return kept == null ? span.count() : kept.length;
  }

  /** That of one sample, as the input takes it. */
  public long[] shape() {
    return shape.clone();
  }

  /** The same without that many of its first samples. */
  public InputFeed after(int count) {
    Span rest = new Span(span.inColumns(), span.first() + count, span.count() - count);
    return new InputFeed(array, input, rest, shape, gather);
  }

  /** Sets the bit of each sample with a value that is not finite, nor filled by the model. */
  void markIncomplete(BitSet incomplete, int offset) {
    int size = (int) Tensor.size(shape);
    int step = Math.max(1, SCANNED_VALUES / size);
    for (int from = 0; from < span.count(); from += step) {
      int count = (int) Math.min(step, span.count() - from);
      long first = span.first() + from;
      double[] block = ReadErrors.reading(array.label(), () -> array.block(lastAxis, first, count));
      for (int i = 0; i < count; i++)
        for (int j = 0; j < size; j++) {
          double value = block[index(i, j, count, block.length / count)];
          if (!Double.isFinite(Double.isNaN(value) ? input.column(j).fill() : value))
            incomplete.set(offset + from + i);
        }
    }
  }

  /** The same without the samples whose bits are set, from the given one on. */
  InputFeed without(BitSet dropped, int offset) {
    InputFeed rest = new InputFeed(array, input, span, shape, gather);
    rest.kept =
        IntStream.range(0, (int) span.count()).filter(i -> !dropped.get(offset + i)).toArray();
    return rest;
  }

  /** Up to that many of the first samples, as they are stored and unchecked. */
  public List<double[]> peek(int most) {
    int count = (int) Math.min(most, rows());
    double[] block =
        ReadErrors.reading(array.label(), () -> array.block(lastAxis, span.first(), count));
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                IntStream.range(0, (int) Tensor.size(shape))
                    .mapToDouble(j -> block[index(i, j, count, block.length / count)])
                    .toArray())
        .toList();
  }

  /**
   * Where a sample's element lies in a block of that many samples, each of that many stored values.
   */
  private int index(int sample, int element, int count, int stored) {
    int source = gather == null ? element : gather[element];
    return lastAxis ? source * count + sample : sample * stored + source;
  }

  ElementType type() {
    return input.type();
  }

  long sampleBytes() {
    return Tensor.size(shape) * input.type().bytes();
  }

  /** Reads samples into the buffer, whose limit is their size, and checks every value. */
  Tensor read(long from, int count, ByteBuffer buffer) {
    if (kept == null) return readRun(from, count, buffer);
    int each = Math.toIntExact(sampleBytes());
    for (int done = 0; done < count; ) {
      int first = (int) from + done;
      int run = 1;
      while (done + run < count && kept[first + run] == kept[first] + run) run++;
      readRun(kept[first], run, buffer.slice(done * each, run * each).order(buffer.order()));
      done += run;
    }
    return Tensor.of(buffer, input.type(), Shapes.stacked(count, shape));
  }

  private Tensor readRun(long from, int count, ByteBuffer buffer) {
    Tensor batch = Tensor.of(buffer, input.type(), Shapes.stacked(count, shape));
    long first = span.first() + from;
    int size = batch.size() / count;
    return ReadErrors.reading(
        array.label(),
        () -> {
          if (!lastAxis
              && gather == null
              && categories.isEmpty()
              && array.copyRows(first, input.type(), buffer)) {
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
              double value = block[index(i, j, count, stored)];
              if (Double.isNaN(value)) value = input.column(j).fill();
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
    Categories known = categories.isEmpty() ? null : categories.get(position % categories.size());
    if (fits && (known == null || known.allows(value))) return;
    String kind = input.type() == ElementType.INT64 ? "integers" : "float32";
    if (fits) kind = (input.isText() ? "indices from 0 among " : "only ") + known;
    String problem =
        !Double.isFinite(value) ? "" : ", but input \"" + input.name() + "\" takes " + kind;
    throw new InputException(
        "%s has %s in %s%s%s%s. Correct or remove that sample.%s",
        array.label(),
        Double.isNaN(value) ? array.format().nan() : value,
        span.inColumns() ? "column " : "row ",
        sample + 1,
        Tensor.size(shape) == 1 ? "" : ", at position %s (counting from 1)".formatted(position + 1),
        problem,
        Double.isFinite(value) || array instanceof MemoryArray
            ? ""
            : Spelling.of(" To leave out all such rows, pass %s.", Flags.DROP_INCOMPLETE));
  }
}
