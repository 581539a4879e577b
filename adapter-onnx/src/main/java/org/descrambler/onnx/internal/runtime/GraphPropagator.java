package org.descrambler.onnx.internal.runtime;

import ai.onnxruntime.OrtSession.SessionOptions.OptLevel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Tensor;

/** Reads tensors from a graph, feeding a baked-in batch size and discarding its padding. */
public final class GraphPropagator implements ActivationPropagator {
  /**
   * What to return as one tensor.
   *
   * @param tensors their rows are stacked; a shared layer has several
   * @param width the number of neurons; 1 for a tensor that is only compared, and 0 for one that
   *     keeps its shape
   * @param trailingAxes how many axes follow the neurons'; {@link #ALL} if a tensor that is only
   *     compared keeps its columns
   */
  public record Reading(List<String> tensors, int width, int trailingAxes) {
    static final int ALL = Integer.MAX_VALUE;

    static Reading whole(String tensor) {
      return new Reading(List.of(tensor), 1, 0);
    }

    /**
     * Its values are those of {@link #whole}, with the axes of the graph's tensor after the first.
     */
    static Reading inColumns(String tensor) {
      return new Reading(List.of(tensor), 1, ALL);
    }

    static Reading shaped(String tensor) {
      return new Reading(List.of(tensor), 0, 0);
    }
  }

  private final List<Reading> readings;
  private final GraphRunner session;

  /** How many of the first readings are signals, which lose their padded steps. */
  private final int signals;

  /** Whether a signal's shape has failed to show whose padded steps it has. */
  private boolean unaligned;

  static GraphPropagator of(RunnableModel model, List<Reading> readings, int threads) {
    return of(model, readings, 0, threads);
  }

  static GraphPropagator of(RunnableModel model, List<Reading> readings, int signals, int threads) {
    List<String> tensors = readings.stream().flatMap(each -> each.tensors().stream()).toList();
    return new GraphPropagator(
        readings, signals, new Session(model, tensors, threads, OptLevel.ALL_OPT));
  }

  GraphPropagator(List<Reading> readings, int signals, GraphRunner session) {
    this.signals = signals;
    this.readings = readings;
    this.session = session;
  }

  @Override
  public List<Tensor> run(Batch batch) {
    int fixed = session.layout().batch();
    Tensor mask = signals == 0 ? null : batch.masks().get(0);
    // With as many samples as steps, no shape would show which axis is which.
    boolean square = mask != null && mask.size() == (long) batch.rows() * batch.rows();
    int free = square ? (batch.rows() + 1) / 2 : batch.rows();
    int step = fixed == 0 ? free : fixed;
    Optional<List<Tensor>> together =
        unaligned && mask != null ? Optional.empty() : run(batch, step, step);
    unaligned |= together.isEmpty();
    return together.or(() -> run(batch, 1, Math.max(1, fixed))).orElseThrow();
  }

  /**
   * Runs so many samples at a time, in calls of a size. Empty if a signal has padded steps, and its
   * shape does not show whose they are.
   */
  private Optional<List<Tensor>> run(Batch batch, int step, int size) {
    List<List<Tensor>> parts =
        readings.stream().<List<Tensor>>map(reading -> new ArrayList<>()).toList();
    Tensor masks = batch.masks().get(0);
    long[][] shapes = new long[readings.size()][0];
    for (int first = 0; first < batch.rows(); first += step) {
      int real = Math.min(step, batch.rows() - first);
      List<Tensor> inputs = new ArrayList<>();
      for (Tensor input : batch.inputs())
        inputs.add(session.layout().arranged(inputs.size(), padded(input.rows(first, real), size)));
      StepMask mask =
          new StepMask(masks == null ? new double[0] : masks.rows(first, real).toDoubles(), real);
      Iterator<Tensor> results = session.run(inputs).iterator();
      for (int r = 0; r < readings.size(); r++) {
        Reading reading = readings.get(r);
        for (int i = 0; i < reading.tensors().size(); i++) {
          Tensor result = results.next();
          shapes[r] = result.shape();
          Tensor part =
              reading.width() == 0
                  ? shaped(result, real, size)
                  : unpadded(table(result, reading), real, size);
          boolean masked = r < signals && mask.shortens(part);
          if (masked && !mask.isAlignedWith(result.shape(), size)) return Optional.empty();
          parts.get(r).add(masked ? mask.apply(part) : part);
        }
      }
    }
    return Optional.of(
        IntStream.range(0, parts.size())
            .mapToObj(
                r ->
                    readings.get(r).trailingAxes() == Reading.ALL
                        ? inColumns(stacked(parts.get(r)), shapes[r], size)
                        : stacked(parts.get(r)))
            .toList());
  }

  /** Takes the shape of one call's result. A vector has columns only if it is of one sample. */
  private static Tensor inColumns(Tensor values, long[] shape, int batch) {
    long[] each = shape.length == 1 && batch == 1 ? shape : Arrays.stream(shape).skip(1).toArray();
    long size = Tensor.size(each);
    if (each.length == 0 || size == 0 || values.size() % size != 0) return values;
    return values.reshape(
        LongStream.concat(LongStream.of(values.size() / size), Arrays.stream(each)).toArray());
  }

  /**
   * With the samples along the first axis where the graph has them there, and otherwise a table.
   */
  private static Tensor shaped(Tensor tensor, int real, int batch) {
    long[] shape = tensor.shape();
    if (batch == 1)
      return tensor.reshape(LongStream.concat(LongStream.of(1), Arrays.stream(shape)).toArray());
    // A time axis may be as long as the batch; only along the batch does the padding repeat.
    if (tensor.rows() == batch && repeats(tensor, real, batch, tensor.size() / batch))
      return tensor.rows(0, real);
    long width = shape.length == 0 ? 1 : Math.max(1, shape[shape.length - 1]);
    return unpadded(tensor.reshape(tensor.size() / width, width), real, batch);
  }

  private static Tensor table(Tensor tensor, Reading reading) {
    int width = reading.width();
    Tensor table = tensor.reshape(tensor.size() / width, width);
    long[] shape = tensor.shape();
    if (shape.length <= reading.trailingAxes()) return table;
    int columns =
        (int)
            Tensor.size(
                Arrays.copyOfRange(shape, shape.length - reading.trailingAxes(), shape.length));
    if (columns == 1) return table;
    Tensor turned = Tensor.zeros(tensor.type(), table.shape());
    for (int i = 0; i < tensor.size(); i++)
      turned.set(
          (i / (width * columns) * columns + i % columns) * width + i / columns % width,
          tensor.get(i));
    return turned;
  }

  /** Fills a batch with copies of its last sample. */
  private static Tensor padded(Tensor samples, int rows) {
    if (samples.rows() == rows) return samples;
    long[] shape = samples.shape();
    shape[0] = rows;
    Limits.checkMemory("The model's fixed batch of " + rows + " samples", 16 * Tensor.size(shape));
    Tensor padded = Tensor.zeros(samples.type(), shape);
    int size = samples.size() / samples.rows();
    for (int i = 0; i < padded.size(); i++)
      padded.set(i, samples.get(i < samples.size() ? i : samples.size() - size + i % size));
    return padded;
  }

  /**
   * The graph may have moved or merged the batch axis, so rows are seen as outer x batch x inner.
   * The true split is the first under which the padding repeats the last sample.
   */
  private static Tensor unpadded(Tensor table, int real, int batch) {
    if (real == batch || table.rows() == 0 || table.rows() % batch != 0) return table;
    int width = table.size() / table.rows();
    int each = table.rows() / batch;
    int run =
        width
            * IntStream.iterate(each, n -> n > 0, n -> n - 1)
                .filter(n -> each % n == 0 && repeats(table, real, batch, n * width))
                .findFirst()
                .orElse(each);
    Tensor kept = Tensor.zeros(table.type(), (long) each * real, width);
    for (int i = 0; i < kept.size(); i++)
      kept.set(i, table.get(i / (real * run) * batch * run + i % (real * run)));
    return kept;
  }

  private static boolean repeats(Tensor table, int real, int batch, int run) {
    if (real == batch) return true;
    for (int i = 0; i < table.size(); i++) {
      int beyond = i / run % batch - (real - 1);
      if (beyond > 0
          && Math.abs(table.get(i) - table.get(i - beyond * run))
              > 1e-4 * (1e-2 + Math.abs(table.get(i)))) return false;
    }
    return true;
  }

  private static Tensor stacked(List<Tensor> parts) {
    if (parts.size() == 1) return parts.get(0);
    long[] shape = parts.get(0).shape();
    shape[0] = parts.stream().mapToLong(Tensor::rows).sum();
    Tensor whole = Tensor.zeros(parts.get(0).type(), shape);
    int next = 0;
    for (Tensor part : parts) for (int i = 0; i < part.size(); i++) whole.set(next++, part.get(i));
    return whole;
  }

  @Override
  public void close() {
    session.close();
  }
}
