package org.descrambler.internal.reduce;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.statistics.MomentAccumulator;
import org.descrambler.internal.statistics.SignalMoments;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * The samples of a reduction: a third is held out for the score, and the rest make the folds of a
 * cross-validation.
 */
final class SampleSplit {
  private static final int FOLDS = 5;
  private static final int BATCH_ROWS = 256;

  /** Some of the training samples, and the moments of each layer on them, by its name. */
  record Fold(List<Batch> batches, Map<String, SignalMoments> moments) {}

  private final List<LabelledBatch> heldOut;
  private final List<LabelledBatch> training;
  private final List<Fold> folds = new ArrayList<>();

  /** Takes single samples, and runs the model on the training ones. */
  SampleSplit(ModelEvaluator model, List<LabelledBatch> samples, List<DenseLayer> layers) {
    Limits.checkMemory(
        "Reducing this model",
        layers.stream()
            .mapToLong(
                layer ->
                    8L
                        * (FOLDS + 1)
                        * (LayerSignal.width(layer) * (long) LayerSignal.width(layer)
                            + 2L * layer.inputs() * layer.outputs()))
            .sum());
    List<LabelledBatch> shuffled = new ArrayList<>(samples);
    Collections.shuffle(shuffled, new Random(0));
    heldOut = packed(shuffled.subList(0, samples.size() / 3));
    training = shuffled.subList(samples.size() / 3, samples.size());
    for (int fold = 0; fold < FOLDS; fold++) {
      List<Batch> batches =
          LabelledBatch.withoutTargets(
              packed(
                  training.subList(
                      fold * training.size() / FOLDS, (fold + 1) * training.size() / FOLDS)));
      Map<String, SignalMoments> moments = new HashMap<>();
      model.signals(
          layers.stream().map(LayerSignal::probe).toList(),
          batches,
          signals -> {
            for (int i = 0; i < layers.size(); i++)
              moments.merge(
                  layers.get(i).name(),
                  moments(layers.get(i), signals.get(i)),
                  SignalMoments::merge);
          });
      folds.add(new Fold(batches, moments));
    }
  }

  /** Samples of one form are brought together, so that they make few batches. */
  private static List<LabelledBatch> packed(List<LabelledBatch> samples) {
    return samples.stream()
        .collect(
            Collectors.groupingBy(
                sample -> Batches.form(sample.batch()), LinkedHashMap::new, Collectors.toList()))
        .values()
        .stream()
        .flatMap(alike -> Batches.packed(alike, BATCH_ROWS).stream())
        .toList();
  }

  private static SignalMoments moments(DenseLayer layer, Tensor signals) {
    try (MomentAccumulator sums = new MomentAccumulator(LayerSignal.width(layer))) {
      sums.add(signals);
      if (!sums.finite()) throw Obstacle.NO_SIGNAL.exception();
      return sums.moments();
    }
  }

  List<LabelledBatch> heldOut() {
    return heldOut;
  }

  List<Fold> folds() {
    return folds;
  }

  /** A seeded draw from the first fold. */
  List<Batch> ofFirstFold(int most) {
    return drawn(training.subList(0, training.size() / FOLDS), most);
  }

  /** A seeded draw from the other folds. */
  List<Batch> ofOtherFolds(int most) {
    return drawn(training.subList(training.size() / FOLDS, training.size()), most);
  }

  private static List<Batch> drawn(List<LabelledBatch> samples, int most) {
    return LabelledBatch.withoutTargets(packed(Batches.some(samples, most)));
  }

  /** A layer's signal on all folds but the given one, if any. */
  LayerSignal signal(DenseLayer layer, @Nullable Fold without) {
    return LayerSignal.of(
        layer,
        folds.stream()
            .filter(fold -> !fold.equals(without))
            .map(fold -> requireNonNull(fold.moments().get(layer.name())))
            .reduce(SignalMoments::merge)
            .orElseThrow());
  }
}
