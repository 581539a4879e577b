package org.descrambler.samples.internal.replica;

import java.util.Arrays;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.samples.internal.deer.DeerTraces;
import org.descrambler.samples.internal.deer.Peaks;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.indexing.NDArrayIndex;

/** Simulated traces with all that went into them, one to a row. Distributions have unit area. */
record Library(
    INDArray signals,
    INDArray distributions,
    INDArray formFactors,
    INDArray backgrounds,
    INDArray modulations) {
  static Library simulate(int count, long seed) {
    DeerTraces simulator = new DeerTraces(Peaks.GAUSSIAN, seed);
    Supplier<INDArray> blank = () -> Nd4j.create(DataType.DOUBLE, count, DeerTraces.POINTS);
    Library library = new Library(blank.get(), blank.get(), blank.get(), blank.get(), blank.get());
    for (int row = 0; row < count; row++) library.put(row, simulator.next());
    return library;
  }

  private void put(int row, DeerTraces.Trace trace) {
    double area = Arrays.stream(trace.distribution()).sum();
    put(
        signals,
        row,
        IntStream.range(0, DeerTraces.POINTS).mapToDouble(t -> trace.signal()[t]).toArray());
    put(
        distributions,
        row,
        Arrays.stream(trace.distribution()).map(value -> value / area).toArray());
    put(formFactors, row, trace.formFactor());
    put(backgrounds, row, trace.background());
    put(modulations, row, trace.modulation());
  }

  private static void put(INDArray matrix, int row, double[] values) {
    matrix.data().asNioDouble().put(row * values.length, values);
  }

  /** Up to so many of its traces, as views. */
  Library first(int count) {
    UnaryOperator<INDArray> head =
        all -> all.get(NDArrayIndex.interval(0, Math.min(count, all.rows())), NDArrayIndex.all());
    return new Library(
        head.apply(signals),
        head.apply(distributions),
        head.apply(formFactors),
        head.apply(backgrounds),
        head.apply(modulations));
  }

  /** The noisy form factors, as someone who knew each background and depth would find them. */
  INDArray withoutTrueBackground() {
    return signals.sub(backgrounds).divi(modulations);
  }
}
