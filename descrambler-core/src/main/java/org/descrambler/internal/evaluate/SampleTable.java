package org.descrambler.internal.evaluate;

import static java.util.Objects.requireNonNull;

import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.Masks;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * The kept samples as one table in the user's units, with the model's inputs side by side.
 * Sequences of integers, such as tokens, and masks are no part of it, and stay as each sample has
 * them.
 */
public final class SampleTable {
  /** Named inputs up to this many are treated one by one, as the columns of a table. */
  public static final int MOST_COLUMNS = 256;

  private final Batch all;
  private final List<Integer> inputs;
  private final boolean[] whole;
  private final List<InputColumn> kinds = new ArrayList<>();
  private final DMatrixRMaj values;
  private final DMatrixRMaj columns;
  private final double[] deviations;
  private final Supplier<double[]> typical =
      new Lazy<>(
          () ->
              Vectors.of(
                  width(),
                  j ->
                      kind(j).isCategorical()
                          ? byFrequency(j)[0]
                          : Vectors.quantile(column(j), 0.5)));

  /** Changes a copy of one sample's row, in place. */
  public interface Change {
    /** Takes the number of the copy. */
    void apply(int copy, double[] row);
  }

  /**
   * Of samples in several shapes, it takes those of the commonest.
   *
   * @throws InputException with the reason, if the model takes no real numbers
   */
  public SampleTable(ModelEvaluator model) {
    Collection<List<Batch>> forms =
        model.kept().stream()
            .collect(Collectors.groupingBy(Batches::form, LinkedHashMap::new, Collectors.toList()))
            .values();
    all =
        raw(
            model.job().network(),
            Batches.joined(
                Collections.max(
                    forms,
                    Comparator.comparingInt(form -> form.stream().mapToInt(Batch::rows).sum()))));
    List<Input> declared = model.job().network().inputs();
    inputs =
        IntStream.range(0, declared.size())
            .filter(
                i ->
                    all.inputs().get(i).type() != ElementType.INT64
                        || width(i) == 1
                        || (declared.get(i).columns().size() == width(i) && all.masks().isEmpty()))
            .filter(i -> !declared.get(i).name().equals(model.job().settings().mask))
            .boxed()
            .toList();
    if (inputs.size() < declared.size()
        && inputs.stream().allMatch(i -> all.inputs().get(i).type() == ElementType.INT64))
      throw new InputException(
          "it takes only integers, such as tokens, along which there is no slope");
    whole = new boolean[inputs.stream().mapToInt(this::width).sum()];
    values = new DMatrixRMaj(all.rows(), whole.length);
    int start = 0;
    for (int input : inputs) {
      double[] own = all.inputs().get(input).toDoubles();
      for (int i = 0; i < all.rows(); i++)
        System.arraycopy(
            own, i * width(input), values.data, i * whole.length + start, width(input));
      for (int j = 0; j < width(input); j++) {
        kinds.add(declared.get(input).column(j));
        whole[start + j] =
            all.inputs().get(input).type() == ElementType.INT64 || kind(start + j).isCategorical();
      }
      start += width(input);
    }
    deviations = new double[whole.length];
    start = 0;
    for (int input : inputs) {
      for (int j = 0; j < width(input); j++) describe(input, j, start + j);
      start += width(input);
    }
    columns = Matrices.transpose(values);
  }

  /**
   * Finds a column's deviation over the samples in which it is not padding. In the others it takes
   * the median of those, so that the padding's value reaches no statistic.
   */
  private void describe(int input, int position, int column) {
    double[] own = Matrices.column(values, column);
    IntUnaryOperator step = stepOf(input);
    IntPredicate padded = sample -> isPadding(sample, step.applyAsInt(position));
    double[] real =
        IntStream.range(0, own.length).filter(padded.negate()).mapToDouble(i -> own[i]).toArray();
    deviations[column] =
        real.length == 0
            ? 0
            : deviation(
                real, whole[column] || all.inputs().get(input).type() != ElementType.FLOAT32);
    if (real.length == own.length) return;
    double median = real.length == 0 ? 0 : Vectors.quantile(real, 0.5);
    IntStream.range(0, own.length).filter(padded).forEach(i -> values.set(i, column, median));
  }

  /** For a position within a sample of an input, its step; or -1 if the mask has no say there. */
  private IntUnaryOperator stepOf(int input) {
    Tensor mask = all.masks().get(0);
    if (mask == null) return position -> -1;
    int steps = mask.size() / all.rows();
    int each = width(input) / steps;
    Tensor tensor = all.inputs().get(input);
    if (Masks.hasSteps(tensor, all)) return position -> position / each;
    // DL4J puts the steps last.
    boolean last = tensor.shape().length == 3 && tensor.shape()[2] == steps;
    return position -> last ? position % steps : -1;
  }

  private boolean isPadding(int sample, int step) {
    if (step < 0) return false;
    Tensor mask = requireNonNull(all.masks().get(0));
    return mask.get(sample * (mask.size() / all.rows()) + step) == 0;
  }

  /**
   * Only float32 quantities can seem to vary by rounding. Codes such as 20240101 and 20240102 do
   * differ.
   */
  private static double deviation(double[] column, boolean exact) {
    return Vectors.deviation(exact ? Vectors.map(column, value -> value - column[0]) : column);
  }

  /** A DL4J iterator gives samples that its normalizer has scaled already. */
  private static Batch raw(Network network, Batch batch) {
    if (!batch.normalised()) return batch;
    List<Input> shapes =
        batch.inputs().stream()
            .map(
                input -> Input.of("", input.type(), Arrays.stream(input.shape()).skip(1).toArray()))
            .toList();
    return InputScaling.of(network, shapes).map(scaling -> scaling.raw(batch)).orElse(batch);
  }

  /** The indices of the model's inputs that the table holds. */
  public List<Integer> inputs() {
    return inputs;
  }

  /** That of one sample of an input, without axes of length 1. */
  public long[] shape(int input) {
    return Arrays.stream(all.inputs().get(input).shape())
        .skip(1)
        .filter(length -> length != 1)
        .toArray();
  }

  /** How many values a sample of an input has. */
  public int width(int input) {
    return all.inputs().get(input).size() / all.rows();
  }

  public int width() {
    return values.numCols;
  }

  public boolean hasMask() {
    return !all.masks().isEmpty();
  }

  public int rows() {
    return values.numRows;
  }

  /** A row for each sample. It must not be changed. */
  public DMatrixRMaj values() {
    return values;
  }

  public double[] column(int index) {
    return Matrices.row(columns, index);
  }

  /** The standard deviation of each column. It must not be changed. */
  public double[] deviations() {
    return deviations;
  }

  /** The median of each column, or its commonest category. It must not be changed. */
  public double[] typical() {
    return typical.get();
  }

  /** The distinct values of a column, from the commonest on. */
  public double[] byFrequency(int column) {
    Map<Double, Long> counts =
        Arrays.stream(column(column))
            .boxed()
            .collect(Collectors.groupingBy(value -> value, TreeMap::new, Collectors.counting()));
    return counts.entrySet().stream()
        .sorted(Map.Entry.<Double, Long>comparingByValue().reversed())
        .mapToDouble(Map.Entry::getKey)
        .toArray();
  }

  /** How the model reads a column. */
  public InputColumn kind(int column) {
    return kinds.get(column);
  }

  /** Whether a column is text that the model never looks at. Its words were not told apart. */
  public boolean isUnread(int column) {
    return kind(column).text() && kind(column).categories().isEmpty();
  }

  /** Whether the model takes a column as an integer or a category, so that it has no slope. */
  public boolean isWhole(int column) {
    return whole[column];
  }

  /** Changed copies of some samples, which are numbered from {@code first} on. */
  Batch batch(int[] samples, int first, Change change) {
    List<Tensor> tensors = new ArrayList<>();
    for (int i = 0; i < all.inputs().size(); i++) {
      Tensor own = all.inputs().get(i);
      long[] shape = own.shape();
      shape[0] = samples.length;
      tensors.add(
          inputs.contains(i) ? Tensor.zeros(own.type(), shape) : Batches.picked(own, samples));
    }
    double[] row = new double[width()];
    for (int copy = 0; copy < samples.length; copy++) {
      System.arraycopy(values.data, samples[copy] * row.length, row, 0, row.length);
      change.apply(first + copy, row);
      int start = 0;
      for (int input : inputs) start += store(row, start, tensors.get(input), copy);
    }
    Map<Integer, Tensor> masks = new HashMap<>();
    all.masks().forEach((index, mask) -> masks.put(index, Batches.picked(mask, samples)));
    if (hasMask()) inputs.forEach(input -> restorePadding(input, tensors.get(input), samples));
    return new Batch(tensors, masks, all.normalised());
  }

  /** A model that tells padding by its value would take a changed step for a real one. */
  private void restorePadding(int input, Tensor changed, int[] samples) {
    IntUnaryOperator step = stepOf(input);
    int size = width(input);
    for (int i = 0; i < changed.size(); i++)
      if (isPadding(samples[i / size], step.applyAsInt(i % size)))
        changed.set(i, all.inputs().get(input).get(samples[i / size] * size + i % size));
  }

  /** Returns how many values it took. Most of the time goes here, so floats are stored directly. */
  private static int store(double[] row, int start, Tensor tensor, int sample) {
    int count = tensor.size() / tensor.rows();
    if (tensor.buffer() instanceof FloatBuffer buffer) {
      float[] floats = buffer.array();
      for (int j = 0; j < count; j++) floats[sample * count + j] = (float) row[start + j];
    } else {
      for (int j = 0; j < count; j++) tensor.set(sample * count + j, row[start + j]);
    }
    return count;
  }
}
