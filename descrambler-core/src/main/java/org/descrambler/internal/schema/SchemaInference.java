package org.descrambler.internal.schema;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.Header;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.Headers;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.batches.PeekableBatches;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.internal.plan.Settings;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Targets;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Infers what a model's input, output and targets are, from some samples. Each output is inferred
 * once. For one thread at a time.
 */
public final class SchemaInference {
  private static final long MOST_VALUES = 1 << 22;

  private record Output(@Nullable String name, @Nullable Axis given) {}

  private final ModelEvaluator model;
  private final Network network;
  private final Settings settings;
  private final Map<Output, ResolvedReference> outputs = new HashMap<>();
  private final List<LabelledBatch> samples;
  private final Headers headers;

  SchemaInference(ModelEvaluator model, List<LabelledBatch> samples, Headers headers) {
    this.model = model;
    network = model.job().network();
    settings = model.job().settings();
    this.samples = samples;
    this.headers = headers.with(settings.columnNames, network.inputs());
  }

  /** From the first samples of a pass, of which a costly model gets a seeded draw. */
  static SchemaInference ofFirst(ModelEvaluator model, List<LabelledBatch> first, Headers headers) {
    int count = first.stream().mapToInt(LabelledBatch::rows).sum();
    // Counting the steps takes a run, and a sample has hardly more of them than it has values.
    double mostSteps = (double) first.get(0).elements() / first.get(0).rows();
    if (count <= model.budget().times(mostSteps).samples(RunBudget.Allowance.KEPT))
      return new SchemaInference(model, first, headers);
    int steps = model.signalCounts(first.get(0).rows(0, 1).batch()).stream().reduce(1, Math::max);
    int affordable = model.budget().times(steps).samples(RunBudget.Allowance.KEPT);
    return new SchemaInference(
        model,
        Batches.packed(Batches.some(Batches.singles(first), affordable), PeekableBatches.STEP),
        headers);
  }

  Headers headers() {
    return headers;
  }

  /** The named input, or the first one of real numbers. */
  int inputIndex(@Nullable String name) {
    List<Input> inputs = network.inputs();
    List<String> real =
        inputs.stream()
            .filter(input -> input.type() != ElementType.INT64)
            .map(Input::name)
            .toList();
    if (real.isEmpty())
      throw new InputException(
          "The model takes only integers, which have no axis and cannot be matched. Use its output.");
    if (name != null && !real.contains(name))
      throw new InputException(
          "The model has no input \"%s\" of real numbers. Choose among: %s.",
          name, String.join(", ", real));
    return inputs.stream().map(Input::name).toList().indexOf(name == null ? real.get(0) : name);
  }

  /** One input's first samples, whole or a row for each step. */
  AxisInference input(int index, boolean perStep) {
    long[] shape = shape(samples.get(0).batch().inputs().get(index).rows(0, 1), perStep);
    return new AxisInference(
        Reference.Kind.INPUT,
        table(some -> some.batch().inputs().get(index), shape),
        shape,
        headers.of(index));
  }

  ResolvedReference input(@Nullable String name) {
    int index = inputIndex(name);
    boolean perStep = perStep(samples.get(0).batch().inputs().get(index).rows(0, 1));
    Axis axis = input(index, perStep).axis(settings.inputAxis);
    return new ResolvedReference(
        new Quantity(Reference.Kind.INPUT, network.inputs().get(index).name(), axis, perStep),
        List.of());
  }

  /**
   * The named output or dense layer. By default, the first output that varies; if none can be
   * computed, the last dense layer that can.
   */
  ResolvedReference output(@Nullable String name, @Nullable Axis given) {
    return outputs.computeIfAbsent(new Output(name, given), key -> inferOutput(name, given));
  }

  private ResolvedReference inferOutput(@Nullable String name, @Nullable Axis given) {
    List<Answer> candidates = candidates(name);
    for (Answer answer : candidates) {
      Batch first = samples.get(0).rows(0, 1).batch();
      Tensor one = model.run(answer.name(), first);
      boolean oneEach = Masks.hasSteps(one, first) && shape(one, false).length == 1;
      boolean perStep = oneEach || perStep(one);
      long[] shape = oneEach ? new long[] {1} : shape(one, perStep);
      DMatrixRMaj values = table(some -> model.output(answer.name(), some.batch()), shape);
      if (!varies(values) && !answer.equals(candidates.get(candidates.size() - 1))) continue;
      Axis axis =
          new AxisInference(Reference.Kind.OUTPUT, values, shape, Header.of(answer.labels()))
              .axis(given);
      return new ResolvedReference(
          new Quantity(Reference.Kind.OUTPUT, answer.name(), axis, perStep), List.of());
    }
    throw new InputException(
        "The model has no output of real numbers that can be computed. Use %s.",
        Flags.option("to", "input"));
  }

  private List<Answer> candidates(@Nullable String name) {
    List<Answer> layers =
        network.layers().stream()
            .filter(layer -> layer.obstacle().isEmpty() && layer.signalObstacle().isEmpty())
            // The default is the last, which should be an ordinary layer if there is one.
            .sorted(Comparator.comparing(layer -> !layer.form().comesLast()))
            .map(layer -> new Answer(layer.name(), List.of()))
            .toList();
    if (name == null && !network.answers().isEmpty()) return network.answers();
    if (name == null)
      return layers.isEmpty()
          ? network.integerAnswers()
          : layers.subList(layers.size() - 1, layers.size());
    List<Answer> all =
        Stream.concat(ModelEvaluator.answers(network).stream(), layers.stream()).toList();
    for (Function<Answer, String> called :
        List.<Function<Answer, String>>of(Answer::name, Answer::key))
      for (Answer answer : all) if (called.apply(answer).equals(name)) return List.of(answer);
    String names = all.stream().map(Answer::key).distinct().collect(Collectors.joining(", "));
    throw new InputException(
        "The model has no output \"%s\". Choose an output or a dense layer among: %s.",
        name, names);
  }

  /** The targets, read as the named output or the default one needs them. */
  ResolvedReference target(Targets targets, @Nullable String name) {
    Tensor one = samples.get(0).requireTargets().rows(0, 1);
    Quantity answer = output(name, null).quantity();
    Axis output = answer.axis();
    // A sequence of class numbers, or of single values, has one for each of the output's rows.
    boolean numbers =
        answer.perStep()
            && shape(one, false).length == 1
            && (one.size() != output.size() || !isOneHot(targets(one.size()), false))
            && (output.size() == 1
                || Arrays.stream(one.toDoubles()).allMatch(value -> value == (int) value));
    boolean perStep = numbers || perStep(one);
    long[] shape = numbers ? new long[] {1} : shape(one, perStep);
    DMatrixRMaj values = table(numbers ? Masks::realLabels : LabelledBatch::requireTargets, shape);
    Axis given = settings.outputAxis;
    Axis known = output;
    if (given != null) TargetCoding.refuseOtherSpellings(targets.classes(), given.labels());
    if (given != null
        && !targets.classes().isEmpty()
        && Set.copyOf(given.labels()).containsAll(targets.classes()))
      known = output.labels().size() == given.size() ? output(name, given).axis() : given;
    List<String> classes = TargetCoding.of(targets.classes(), values, known).classes();
    Axis axis;
    if (classes.isEmpty())
      axis =
          new AxisInference(Reference.Kind.TARGET, values, shape, Header.of(targets.columns()))
              .axis(given);
    else if (given == null)
      axis = Axis.labels(classes).named(OutputInfo.CLASS).inferred("they are class labels");
    else axis = AxisInference.fit(given, Reference.Kind.TARGET, classes.size(), classes);
    return new ResolvedReference(
        new Quantity(Reference.Kind.TARGET, "target", axis, perStep), classes);
  }

  /** The model's own description of an output. */
  Answer answer(ResolvedReference output) {
    return model.answer(output.quantity().name());
  }

  /** An output on the first samples, in rows as long as its axis. */
  DMatrixRMaj values(ResolvedReference output) {
    return values(output, output.axis().size());
  }

  private DMatrixRMaj values(ResolvedReference output, int width) {
    return table(some -> model.output(output.quantity().name(), some.batch()), new long[] {width});
  }

  /** The first samples' targets, in rows of this length. */
  DMatrixRMaj targets(int width) {
    return table(LabelledBatch::requireTargets, new long[] {width});
  }

  /** The same as one column, as they are before any coding. */
  DMatrixRMaj uncoded(ResolvedReference target) {
    boolean oneEach =
        target.hasLabelForEachStep() || (target.perStep() && target.axis().size() == 1);
    return oneEach ? table(Masks::realLabels, new long[] {1}) : targets(1);
  }

  /**
   * Whether the first samples are padded, to as many steps as an output without steps has values.
   */
  boolean mayHideSteps(ResolvedReference output) {
    Batch first = samples.get(0).batch();
    Tensor mask = first.masks().get(0);
    return mask != null
        && Masks.isPadded(first)
        && !output.perStep()
        && mask.size() == first.rows() * output.axis().size();
  }

  /** Whether every target is 0 or 1. */
  boolean targetsAreFlags(ResolvedReference target) {
    return Arrays.stream(targets(target.axis().size()).data)
        .allMatch(value -> value == 0 || value == 1);
  }

  /** Whether each target has one 1 among zeros; a masked step may have none. */
  boolean targetsAreOneHot(ResolvedReference target) {
    return isOneHot(targets(target.axis().size()), !samples.get(0).batch().masks().isEmpty());
  }

  private static boolean isOneHot(DMatrixRMaj values, boolean masked) {
    return values.numCols > 1
        && Arrays.stream(values.data).allMatch(value -> value == 0 || value == 1)
        && Arrays.stream(CommonOps_DDRM.sumRows(values, null).data)
            .allMatch(sum -> sum == 1 || (masked && sum == 0));
  }

  /** Whether one sample's tensor has as many rows as some tap has signals, and more than one. */
  private boolean perStep(Tensor one) {
    long[] shape = shape(one, false);
    return shape.length >= 2
        && model
            .signalCounts(samples.get(0).rows(0, 1).batch())
            .contains((int) (one.size() / shape[shape.length - 1]));
  }

  /** That of one row of one sample's tensor. */
  private static long[] shape(Tensor one, boolean perStep) {
    long[] shape = Arrays.stream(one.shape()).filter(length -> length != 1).toArray();
    return perStep && shape.length > 1 ? new long[] {shape[shape.length - 1]} : shape;
  }

  /**
   * The first samples' values, in rows of this shape. Samples of another size, and padded steps,
   * are left out.
   */
  private DMatrixRMaj table(Function<LabelledBatch, Tensor> values, long[] shape) {
    int width = Math.toIntExact(Tensor.size(shape));
    DoubleStream.Builder all = DoubleStream.builder();
    long count = 0;
    for (LabelledBatch some : samples) {
      if (count >= MOST_VALUES) break;
      Tensor whole = values.apply(some);
      if (whole.size() % width != 0) continue;
      Tensor tensor =
          whole.size() / width > some.rows() ? Masks.realSteps(whole, some.batch()) : whole;
      Arrays.stream(tensor.toDoubles()).forEach(all);
      count += tensor.size();
    }
    return DMatrixRMaj.wrap((int) (count / width), width, all.build().toArray());
  }

  private static boolean varies(DMatrixRMaj values) {
    return IntStream.range(values.numCols, values.getNumElements())
        .anyMatch(i -> values.data[i] != values.data[i % values.numCols]);
  }
}
