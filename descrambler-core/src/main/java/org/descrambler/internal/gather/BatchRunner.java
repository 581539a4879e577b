package org.descrambler.internal.gather;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.schema.TargetCoding;
import org.descrambler.internal.statistics.SignalTable;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * Runs a model so that each signal is known with its sample and that sample's references. A graph
 * may put time before the batch, or stack the calls of a shared layer; where it does, the samples
 * run one at a time.
 */
final class BatchRunner implements AutoCloseable {
  private static final int TRIAL = 3;

  /** What a batch gives. */
  record Tables(Map<Probe, SignalTable> signals, Map<Reference.Kind, SignalTable> references) {}

  private final List<Probe> probes;
  private final List<ResolvedReference> references;
  private final List<String> inputs;
  private final List<String> classes;
  private final ActivationPropagator model;
  private @Nullable Boolean inOrder;

  BatchRunner(Network network, PassSpec specs, int threads) {
    probes = specs.probes();
    references = specs.schema().references();
    classes = specs.schema().classes();
    inputs = network.inputs().stream().map(Input::name).toList();
    model =
        references.stream()
            .filter(reference -> reference.kind() == Reference.Kind.OUTPUT)
            .findFirst()
            .map(output -> ModelEvaluator.open(network, probes, output.quantity().name(), threads))
            .orElseGet(
                () -> probes.isEmpty() ? batch -> List.of() : network.signals(probes, threads));
  }

  /** The signals as the model gives them, as if of one sample. */
  Tables unpaired(Batch batch) {
    List<Tensor> tensors = model.run(batch);
    return tables(i -> SignalTable.even(tensors.get(i), 1), Map.of());
  }

  Tables paired(LabelledBatch some) {
    boolean padded = Masks.isPadded(some.batch());
    if (inOrder == null && some.rows() >= TRIAL && showsOrder(some.rows(0, TRIAL).batch()))
      inOrder = keepsOrder(some.rows(0, TRIAL));
    Map<Reference.Kind, SignalTable> paired = new EnumMap<>(Reference.Kind.class);
    if (Boolean.TRUE.equals(inOrder) && !padded) {
      List<Tensor> tensors = model.run(some.batch());
      if (tensors.stream()
          .limit(probes.size())
          .allMatch(tensor -> tensor.rows() % some.rows() == 0)) {
        references.forEach(
            each ->
                paired.put(
                    each.kind(), SignalTable.even(values(each, some, tensors), some.rows())));
        return tables(i -> SignalTable.even(tensors.get(i), some.rows()), paired);
      }
    }
    List<LabelledBatch> singles =
        IntStream.range(0, some.rows()).mapToObj(i -> some.rows(i, 1)).toList();
    List<List<Tensor>> runs =
        Optional.of(some.batch())
            .filter(any -> padded && Boolean.TRUE.equals(inOrder))
            .flatMap(batch -> bySample(model.run(batch), batch))
            .orElseGet(() -> singles.stream().map(one -> model.run(one.batch())).toList());
    for (ResolvedReference each : references)
      paired.put(
          each.kind(),
          SignalTable.stacked(
              IntStream.range(0, runs.size())
                  .mapToObj(i -> values(each, singles.get(i), runs.get(i)))
                  .toList()));
    return tables(i -> SignalTable.stacked(runs.stream().map(run -> run.get(i)).toList()), paired);
  }

  /**
   * What a padded batch gives, cut into what each sample would; empty where the number of rows does
   * not show how.
   */
  private Optional<List<List<Tensor>>> bySample(List<Tensor> tensors, Batch batch) {
    Tensor mask = batch.masks().get(0);
    if (mask == null || batch.masks().size() > 1) return Optional.empty();
    int samples = batch.rows();
    int[] real = realSteps(mask);
    List<List<Tensor>> runs = Stream.<List<Tensor>>generate(ArrayList::new).limit(samples).toList();
    for (int t = 0; t < tensors.size(); t++) {
      Tensor tensor = tensors.get(t);
      boolean masked = t < probes.size() && tensor.rows() == Arrays.stream(real).sum();
      boolean even = t < probes.size() ? tensor.rows() % samples == 0 : tensor.rows() == samples;
      if (masked == even) return Optional.empty();
      int first = 0;
      for (int i = 0; i < samples; i++) {
        int count = masked ? real[i] : tensor.rows() / samples;
        runs.get(i).add(tensor.rows(first, count));
        first += count;
      }
    }
    return Optional.of(runs);
  }

  /** How many steps of each sample are not padding. */
  private static int[] realSteps(Tensor mask) {
    return IntStream.range(0, mask.rows())
        .mapToObj(i -> mask.rows(i, 1).toDoubles())
        .mapToInt(flags -> (int) Arrays.stream(flags).filter(flag -> flag != 0).count())
        .toArray();
  }

  /** Samples that are padded to a single step come out the same in either order. */
  private static boolean showsOrder(Batch few) {
    return !Masks.isPadded(few)
        || few.masks().values().stream()
            .flatMapToInt(mask -> Arrays.stream(realSteps(mask)))
            .allMatch(steps -> steps > 1);
  }

  private Tables tables(IntFunction<SignalTable> byProbe, Map<Reference.Kind, SignalTable> paired) {
    Map<Probe, SignalTable> signals = new HashMap<>();
    for (int i = 0; i < probes.size(); i++) signals.put(probes.get(i), byProbe.apply(i));
    return new Tables(signals, paired);
  }

  /** Whether some samples together give what they give alone, one after another. */
  private boolean keepsOrder(LabelledBatch few) {
    List<Tensor> together = model.run(few.batch());
    List<List<Tensor>> alone =
        IntStream.range(0, few.rows()).mapToObj(i -> model.run(few.rows(i, 1).batch())).toList();
    for (int i = 0; i < together.size(); i++) {
      int index = i;
      double[] expected =
          alone.stream()
              .flatMapToDouble(run -> Arrays.stream(run.get(index).toDoubles()))
              .toArray();
      double[] actual = together.get(i).toDoubles();
      double tolerance = 1e-4 * Arrays.stream(expected).map(Math::abs).max().orElse(0);
      if (actual.length != expected.length
          || IntStream.range(0, actual.length)
              .anyMatch(j -> Math.abs(actual[j] - expected[j]) > tolerance)) return false;
    }
    return true;
  }

  /** A reference's rows for some samples. With padding, there is only one sample. */
  private Tensor values(ResolvedReference reference, LabelledBatch some, List<Tensor> tensors) {
    Tensor values =
        switch (reference.kind()) {
          case OUTPUT -> tensors.get(probes.size());
          case INPUT -> some.batch().inputs().get(inputs.indexOf(reference.quantity().name()));
          case TARGET ->
              new TargetCoding(classes, reference.classes())
                  .apply(
                      reference.hasLabelForEachStep()
                          ? Masks.realLabels(some)
                          : some.requireTargets());
        };
    int width = reference.axis().size();
    int each = values.size() / some.rows();
    if (reference.perStep() ? each % width != 0 : each != width)
      throw new InputException(
          "Some samples have %s values in %s, and others %s. Pad the samples to one size, or match to something else.",
          width, reference, each);
    Tensor rows = values.reshape(values.size() / width, width);
    return reference.perStep() ? Masks.realRows(rows, some.batch()) : rows;
  }

  @Override
  public void close() {
    model.close();
  }
}
