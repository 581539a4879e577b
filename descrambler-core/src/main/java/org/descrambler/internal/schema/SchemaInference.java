package org.descrambler.internal.schema;

import java.util.Arrays;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.Header;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.batches.PeekableBatches;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.evaluate.TestSamples;
import org.descrambler.internal.plan.Settings;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Targets;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Infers what a model's input, output and targets are. What the pass needs is inferred from the
 * first samples, and the rest from those that it kept. Each output is inferred once. For one thread
 * at a time.
 */
public final class SchemaInference {
  private static final long MOST_VALUES = 1 << 22;

  private record Output(@Nullable String name, @Nullable Axis given) {}

  private final ModelEvaluator model;
  private final Network network;
  private final Settings settings;
  private final Map<Output, ResolvedReference> outputs = new HashMap<>();
  private final Supplier<Set<Long>> signalsPerSample = new Lazy<>(this::countSignals);
  private List<LabelledBatch> samples = List.of();
  private Header header = Header.NONE;

  public SchemaInference(ModelEvaluator model) {
    this.model = model;
    network = model.job().network();
    settings = model.job().settings();
  }

  /** Sets the samples from which further inferences are made. */
  void lookAt(List<LabelledBatch> some, Header names) {
    samples = some;
    header = names;
  }

  /** The same for the first samples of a pass, of which a costly model gets a seeded draw. */
  void lookAtFirst(List<LabelledBatch> some, Header names) {
    lookAt(some, names);
    if (some.isEmpty()) return;
    int count = some.stream().mapToInt(LabelledBatch::rows).sum();
    // Counting the steps takes a session, and a sample has hardly more of them than it has values.
    double mostSteps = (double) some.get(0).elements() / some.get(0).rows();
    if (count <= TestSamples.affordable(network, mostSteps)) return;
    int affordable =
        TestSamples.affordable(network, signalsPerSample.get().stream().reduce(1L, Math::max));
    if (count > affordable)
      samples =
          Batches.packed(Batches.some(Batches.singles(some), affordable), PeekableBatches.STEP);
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
        index == 0 ? header : Header.NONE);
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
    List<Answer> answers = network.answers();
    if (name == null)
      return answers.isEmpty()
          ? layers.subList(Math.max(0, layers.size() - 1), layers.size())
          : answers;
    List<Answer> all = Stream.concat(answers.stream(), layers.stream()).toList();
    for (Answer answer : all) if (answer.name().equals(name)) return List.of(answer);
    String names = all.stream().map(Answer::name).distinct().collect(Collectors.joining(", "));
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
      axis = Axis.labels(classes).named(AxisInference.CLASS).inferred("they are class labels");
    else axis = AxisInference.fit(given, Reference.Kind.TARGET, classes.size(), classes);
    return new ResolvedReference(
        new Quantity(Reference.Kind.TARGET, "target", axis, perStep), classes);
  }

  /** Whether an output leaves the range of a probability by far. */
  boolean givesLogits(ResolvedReference output) {
    DoubleSummaryStatistics range = range(output);
    return range.getMin() < -0.5 || range.getMax() > 1.5;
  }

  DoubleSummaryStatistics range(ResolvedReference output) {
    return Arrays.stream(values(output, 1).data).summaryStatistics();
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
        && signalsPerSample.get().contains(one.size() / shape[shape.length - 1]);
  }

  private Set<Long> countSignals() {
    List<Probe> probes =
        model.job().plan().sites().stream()
            .filter(site -> site.layer().signalObstacle().isEmpty())
            .map(site -> site.probe(false))
            .toList();
    Batch first = samples.get(0).rows(0, 1).batch();
    Set<Long> counts = new HashSet<>();
    model.signals(
        probes,
        List.of(new Batch(first.inputs(), Map.of(), first.normalised())),
        signals -> signals.forEach(signal -> counts.add((long) signal.rows())));
    return counts;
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
