package org.descrambler.internal.evaluate;

import static java.util.Objects.requireNonNull;

import java.nio.FloatBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.data.internal.Shapes;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.batches.TableRows;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Lays the kept samples' inputs side by side as one {@link Table}, and turns its rows into batches
 * again.
 */
public final class InputTable {
  private final Network network;
  private final Batch all;
  private final List<Input> declared;
  private final List<List<String>> names;

  /** The indices of the model's inputs that the table holds. */
  private final List<Integer> inputs;

  private final Table table;

  /**
   * @param names for each input, those of its values or none
   * @param axis that of the model's main input, if it has one
   * @throws InputException with an {@link Obstacle}, if the model takes only tokens
   */
  public InputTable(
      Job job, TableRows.Filled samples, List<List<String>> names, Optional<Axis> axis) {
    this.names = names;
    network = job.network();
    all = raw(samples.batch());
    declared = job.network().inputs();
    List<Integer> data =
        IntStream.range(0, declared.size())
            .filter(i -> !MaskReader.isMask(declared.get(i), job.settings().mask))
            .boxed()
            .toList();
    inputs = data.stream().filter(this::holdsColumns).toList();
    if (inputs.isEmpty()
        || (inputs.size() < data.size() && inputs.stream().allMatch(this::isInteger)))
      throw Obstacle.TOKENS.exception();
    DMatrixRMaj values = new DMatrixRMaj(all.rows(), inputs.stream().mapToInt(this::width).sum());
    double[] deviations = new double[values.numCols];
    Axis along = axis(axis, values.numCols);
    List<String> titles = titles(along);
    List<Table.Column> columns = new ArrayList<>();
    for (int input : inputs)
      for (int j = 0; j < width(input); j++) {
        InputColumn coding = declared.get(input).column(j);
        deviations[columns.size()] = fill(input, j, values, columns.size());
        columns.add(
            new Table.Column(
                titles.get(columns.size()), coding, isInteger(input) || coding.isCategorical()));
      }
    List<String> leftOut =
        data.stream().filter(i -> !inputs.contains(i)).map(i -> declared.get(i).key()).toList();
    table = new Table(columns, along, values, deviations, leftOut, samples.rows());
  }

  /** The same columns for other samples. */
  private InputTable(InputTable like, Batch samples) {
    network = like.network;
    declared = like.declared;
    names = like.names;
    inputs = like.inputs;
    all = raw(samples);
    DMatrixRMaj values = new DMatrixRMaj(all.rows(), like.table.width());
    int column = 0;
    for (int input : inputs)
      for (int j = 0; j < width(input); j++) fill(input, j, values, column++);
    Table own = like.table;
    table =
        new Table(
            own.columns(),
            own.axis(),
            values,
            own.deviations(),
            own.leftOut(),
            TableRows.unnumbered(all.rows()));
  }

  /** With other samples, of the same shape. */
  InputTable of(Batch samples) {
    for (int input : inputs) {
      long[] ours = all.inputs().get(input).rows(0, 1).shape();
      long[] theirs = samples.inputs().get(input).rows(0, 1).shape();
      if (!Arrays.equals(ours, theirs))
        throw new InputException(
            "A row has %s values, but most samples have %s, so the two cannot be mixed. Pass samples of the row's size.",
            Shapes.describe(Shapes.squeeze(theirs)), Shapes.describe(Shapes.squeeze(ours)));
    }
    return new InputTable(this, samples);
  }

  /** Whether a sample is no more than its row: it has no tokens beside that, and no mask. */
  boolean holdsAll() {
    return inputs.size() == declared.size() && all.masks().isEmpty();
  }

  private boolean isInteger(int input) {
    return all.inputs().get(input).type() == ElementType.INT64;
  }

  /**
   * Several integers may be tokens. They are columns if they have names or categories, or stand in
   * a table beside real numbers.
   */
  private boolean holdsColumns(int input) {
    if (!isInteger(input) || width(input) == 1) return true;
    if (!all.masks().isEmpty()) return false;
    IntPredicate isReal = other -> !isInteger(other);
    boolean inATable =
        IntStream.range(0, declared.size()).anyMatch(isReal)
            && IntStream.range(0, declared.size()).map(this::width).sum() <= Table.MOST_NAMED
            && declared.get(input).shape().equals(List.of((long) width(input)));
    return inATable
        || declared.get(input).columns().size() == width(input)
        || names.get(input).size() == width(input);
  }

  private Axis axis(Optional<Axis> main, int width) {
    // Categories that happen to correlate are still columns.
    boolean categorical =
        inputs.stream()
            .flatMap(i -> declared.get(i).columns().stream())
            .anyMatch(InputColumn::isCategorical);
    Optional<Axis> known =
        main.filter(own -> own.size() == width && (!categorical || own.kind() == Axis.Kind.LABELS));
    boolean bare =
        known.stream()
            .allMatch(
                own ->
                    own.kind() == Axis.Kind.LABELS
                        && own.labels().isEmpty()
                        && width > Table.MOST_UNNAMED);
    long[] shape =
        Arrays.stream(all.inputs().get(inputs.get(0)).shape())
            .skip(1)
            .filter(length -> length != 1)
            .toArray();
    // A sequence is drawn as an image, with a row for each step.
    // With a mask it always is, or further padding would change the kind of analysis.
    if ((bare || !all.masks().isEmpty()) && inputs.size() == 1 && shape.length == 2)
      return Axis.image((int) shape[0], (int) shape[1]);
    return known.orElseGet(() -> Axis.labels(sideBySide()).named("input"));
  }

  /** The user's names, with its input's key before one that two inputs share. */
  private List<String> sideBySide() {
    List<String> titles = new ArrayList<>();
    for (int input : inputs) {
      String key = declared.get(input).key();
      for (int j = 0; j < width(input); j++) {
        String own = names.get(input).size() == width(input) ? names.get(input).get(j) : null;
        if (own == null) titles.add(width(input) == 1 ? key : key + "[" + j + "]");
        else
          titles.add(
              inputs.stream().anyMatch(i -> i != input && names.get(i).contains(own))
                  ? key + "." + own
                  : own);
      }
    }
    return titles;
  }

  /** A different name for each column. */
  private List<String> titles(Axis axis) {
    List<String> header = inputs.stream().flatMap(input -> names.get(input).stream()).toList();
    List<String> given = axis.labels().isEmpty() ? header : axis.labels();
    boolean quantity = axis.kind() == Axis.Kind.ORDERED && !axis.name().equals("input index");
    Set<String> taken = new HashSet<>();
    return IntStream.range(0, axis.size())
        .mapToObj(
            j ->
                given.size() == axis.size()
                    ? given.get(j)
                    : quantity ? axis.label(j) : "x[" + j + "]")
        .map(name -> Names.unique(name, taken))
        .toList();
  }

  /**
   * Copies a value of an input into a column, and returns its deviation over the samples in which
   * it is not padding. In the others it takes the median of those, so that the padding's value
   * reaches no statistic.
   */
  private double fill(int input, int position, DMatrixRMaj values, int column) {
    Tensor tensor = all.inputs().get(input);
    int width = width(input);
    int step = stepOf(input).applyAsInt(position);
    double[] own = Vectors.of(all.rows(), i -> tensor.get(i * width + position));
    double[] real =
        IntStream.range(0, own.length)
            .filter(i -> !isPadding(i, step))
            .mapToDouble(i -> own[i])
            .toArray();
    double median = real.length == 0 || real.length == own.length ? 0 : Vectors.quantile(real, 0.5);
    for (int i = 0; i < own.length; i++)
      values.unsafe_set(i, column, isPadding(i, step) ? median : own[i]);
    if (real.length == 0) return 0;
    // Only float32 quantities can seem to vary by rounding. Codes such as 20240101 and 20240102 do
    // differ.
    boolean exact =
        tensor.type() != ElementType.FLOAT32
            || declared.get(input).column(position).isCategorical();
    return Vectors.deviation(exact ? Vectors.map(real, value -> value - real[0]) : real);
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

  /** A DL4J iterator gives samples that its normalizer has scaled already. */
  private Batch raw(Batch batch) {
    return batch.normalised()
        ? scaling(batch).map(scaling -> scaling.raw(batch)).orElse(batch)
        : batch;
  }

  private Optional<InputScaling> scaling(Batch like) {
    return InputScaling.of(
        network,
        like.inputs().stream()
            .map(
                input -> Input.of("", input.type(), Arrays.stream(input.shape()).skip(1).toArray()))
            .toList());
  }

  /** How the model first scales each column, if it does. */
  Optional<ModelFunction.Scaler> scaler() {
    return scaling(all).map(scaling -> scaling.of(inputs));
  }

  public Table table() {
    return table;
  }

  /** How many values a sample of an input has. */
  private int width(int input) {
    return all.inputs().get(input).size() / all.rows();
  }

  /** Changed copies of some samples. */
  Batch batch(int[] samples, ModelFunction.Change change) {
    List<Tensor> tensors = new ArrayList<>();
    for (int i = 0; i < all.inputs().size(); i++) {
      Tensor own = all.inputs().get(i);
      long[] shape = own.shape();
      shape[0] = samples.length;
      tensors.add(inputs.contains(i) ? Tensor.zeros(own.type(), shape) : own.rows(samples));
    }
    double[] row = new double[table.width()];
    Store[] stores = stores(tensors);
    for (int copy = 0; copy < samples.length; copy++) {
      System.arraycopy(table.values().data, samples[copy] * row.length, row, 0, row.length);
      change.apply(copy, row);
      for (Store store : stores) store.put(row, copy);
    }
    Map<Integer, Tensor> masks = new HashMap<>();
    all.masks().forEach((index, mask) -> masks.put(index, mask.rows(samples)));
    if (!masks.isEmpty())
      inputs.forEach(input -> restorePadding(input, tensors.get(input), samples));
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

  private Store[] stores(List<Tensor> tensors) {
    Store[] stores = new Store[inputs.size()];
    int start = 0;
    for (int k = 0; k < stores.length; k++) {
      Tensor tensor = tensors.get(inputs.get(k));
      float[] floats = tensor.buffer() instanceof FloatBuffer buffer ? buffer.array() : null;
      stores[k] = new Store(tensor, floats, start, width(inputs.get(k)));
      start += stores[k].count();
    }
    return stores;
  }

  /** Where some of a row's values go. Most of the time goes here, so floats are stored directly. */
  private record Store(Tensor tensor, float @Nullable [] floats, int start, int count) {
    void put(double[] row, int sample) {
      if (floats != null) {
        for (int j = 0; j < count; j++) floats[sample * count + j] = (float) row[start + j];
      } else {
        for (int j = 0; j < count; j++) tensor.set(sample * count + j, row[start + j]);
      }
    }
  }
}
