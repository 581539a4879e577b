package org.descrambler.internal.reduce;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.evaluate.OutputLoss;
import org.descrambler.internal.evaluate.RunBudget;
import org.descrambler.internal.evaluate.Substitution;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.MemoryPlan;
import org.descrambler.internal.statistics.MomentAccumulator;
import org.descrambler.internal.statistics.SignalMoments;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;
import org.ejml.data.DMatrixRMaj;

/**
 * Chooses the ranks of all layers together. At a given price of a loss in weights, each layer takes
 * its cheapest rank. Bisection finds the lowest price at which the whole model keeps its R² under
 * cross-validation. A third of the samples has no part in that.
 */
public final class RankSearch {
  private static final int FEWEST_SAMPLES = 100;

  /** A costly model is run on no fewer, if there are so many. */
  private static final int ENOUGH_SAMPLES = 600;

  private static final int CURVE_SAMPLES = 256;
  private static final int BATCH_ROWS = 256;
  private static final int FOLDS = 3;

  /** Past this width, a decomposition for each fold would take minutes. */
  private static final int WIDEST = 8192;

  /** How many standard errors the cross-validated loss must stay under its limit. */
  private static final double MARGIN = 2;

  /** Prices run from 1 to 2⁸⁰, which no loss is worth, in eighths of a doubling. */
  private static final int PRICES = 640;

  private final ModelEvaluator model;
  private final Job job;
  private final boolean classifier;
  private final double allowed;
  private final List<LabelledBatch> heldOut;
  private final List<LabelledBatch> training;
  private final List<Fold> folds = new ArrayList<>();
  private final List<Cut> cuts = new ArrayList<>();

  /** Some of the training samples, and the moments of each layer on them, by its name. */
  private record Fold(List<Batch> batches, Map<String, SignalMoments> moments) {}

  /** A layer with its components from all folds, and what each rank of them loses. */
  private record Cut(DenseLayer layer, LayerPca pca, LossCurve curve) {}

  private RankSearch(ModelEvaluator model, List<LabelledBatch> samples, boolean classifier) {
    this.model = model;
    this.classifier = classifier;
    job = model.job();
    allowed = 1 - job.settings().keep.orElseThrow();
    List<LabelledBatch> shuffled = new ArrayList<>(samples);
    Collections.shuffle(shuffled, new Random(0));
    heldOut = packed(shuffled.subList(0, samples.size() / 3));
    training = shuffled.subList(samples.size() / 3, samples.size());
  }

  /**
   * Takes the samples that the pass drew for this.
   *
   * @param steps how many signals a sample gives at a layer
   * @param classifier whether the targets show that the model is one
   * @throws InputException with the reason, if there is no smaller model
   */
  public static Factoring of(
      ModelEvaluator model, List<LabelledBatch> drawn, double steps, boolean classifier) {
    Network network = model.job().network();
    List<DenseLayer> layers =
        network.layers().stream()
            .filter(layer -> layer.obstacle().isEmpty() && layer.signalObstacle().isEmpty())
            .filter(layer -> LayerPca.highestRank(layer) > 0 && LayerPca.width(layer) <= WIDEST)
            .toList();
    if (layers.isEmpty())
      throw new InputException("none of its dense layers can be written as two smaller ones");
    double each = 10 * steps * (double) MemoryPlan.denseWeights(network);
    List<LabelledBatch> samples =
        Batches.some(
            Batches.singles(drawn),
            Math.max(ENOUGH_SAMPLES, RunBudget.samples(each, Integer.MAX_VALUE)));
    if (samples.size() < FEWEST_SAMPLES)
      throw new InputException(
          "%s samples are too few to choose the ranks and to score them; pass %s or more",
          samples.size(), FEWEST_SAMPLES);
    RankSearch search = new RankSearch(model, samples, classifier);
    search.gather(layers);
    search.measureCurves(layers);
    return search.scored(search.crossValidated());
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

  private void gather(List<DenseLayer> layers) {
    Limits.checkMemory(
        "Reducing this model",
        layers.stream()
            .mapToLong(
                layer ->
                    8L * (FOLDS + 1) * LayerPca.width(layer) * LayerPca.width(layer)
                        + 8L * (FOLDS + 3) * layer.inputs() * layer.outputs())
            .sum());
    for (int fold = 0; fold < FOLDS; fold++) {
      List<Batch> batches =
          LabelledBatch.withoutTargets(
              packed(
                  training.subList(
                      fold * training.size() / FOLDS, (fold + 1) * training.size() / FOLDS)));
      Map<String, SignalMoments> moments = new HashMap<>();
      model.signals(
          layers.stream().map(LayerPca::probe).toList(),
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

  private static SignalMoments moments(DenseLayer layer, Tensor signals) {
    try (MomentAccumulator sums = new MomentAccumulator(LayerPca.width(layer))) {
      sums.add(signals);
      if (!sums.finite())
        throw new InputException("the signal of %s is not finite for some samples", layer.name());
      return sums.moments();
    }
  }

  private static LayerPca pca(DenseLayer layer, Stream<Fold> some) {
    return new LayerPca(
        layer,
        some.map(fold -> requireNonNull(fold.moments().get(layer.name())))
            .reduce(SignalMoments::merge)
            .orElseThrow());
  }

  /**
   * A layer that the compared outputs do not depend on may serve another output, so it stays whole.
   */
  private void measureCurves(List<DenseLayer> layers) {
    Baseline baseline =
        Baseline.of(
            model,
            LabelledBatch.withoutTargets(packed(Batches.some(training, CURVE_SAMPLES))),
            classifier);
    for (int i = 0; i < layers.size(); i++) {
      job.settings().monitor.step("Reducing the layers", i, layers.size());
      DenseLayer layer = layers.get(i);
      LayerPca pca = pca(layer, folds.stream());
      try (Substitution alone = new Substitution(job, List.of(layer), baseline)) {
        Trials.Change removed =
            new Trials.Change(
                new DMatrixRMaj(layer.outputs(), layer.inputs()), new double[layer.outputs()]);
        if (alone.run(List.of(removed)).worst(0) < 1e-9) continue;
        cuts.add(
            new Cut(
                layer,
                pca,
                new LossCurve(layer, rank -> alone.run(List.of(pca.change(rank))).worst(0))));
      }
    }
    if (cuts.isEmpty())
      throw new InputException(
          "no output that can be compared depends on a layer that can be factored");
  }

  private List<Integer> ranks(int price) {
    return cuts.stream().map(cut -> cut.curve().rankAt(Math.pow(2, price / 8.0))).toList();
  }

  private Substitution together(Baseline baseline) {
    return new Substitution(job, cuts.stream().map(Cut::layer).toList(), baseline);
  }

  private OutputLoss loss(Substitution trial, List<LayerPca> pcas, List<Integer> ranks) {
    job.settings().monitor.step("Choosing the ranks", 0, -1);
    return trial.run(
        IntStream.range(0, pcas.size()).mapToObj(i -> pcas.get(i).change(ranks.get(i))).toList());
  }

  /**
   * The lowest price at which each fold, with the components of the others, loses little enough on
   * average.
   */
  private int crossValidated() {
    List<Substitution> trials = new ArrayList<>();
    try {
      List<List<LayerPca>> pcas = new ArrayList<>();
      for (Fold fold : folds) {
        trials.add(together(Baseline.of(model, fold.batches(), classifier)));
        pcas.add(
            cuts.stream()
                .map(cut -> pca(cut.layer(), folds.stream().filter(other -> !other.equals(fold))))
                .toList());
      }
      Map<List<Integer>, Double> tried = new HashMap<>();
      Function<List<Integer>, Double> mean =
          ranks ->
              Vectors.mean(
                  Vectors.of(
                      FOLDS,
                      i ->
                          loss(trials.get(i), pcas.get(i), ranks)
                              .worst(MARGIN / Math.sqrt(FOLDS))));
      return Bisection.least(
          0, PRICES, price -> tried.computeIfAbsent(ranks(price), mean) <= allowed);
    } finally {
      trials.forEach(Substitution::close);
    }
  }

  /**
   * Should the held-out samples lose more than is allowed all the same, the price rises until they
   * do not.
   */
  private Factoring scored(int chosen) {
    Baseline baseline = Baseline.of(model, LabelledBatch.withoutTargets(heldOut), classifier);
    List<LayerPca> pcas = cuts.stream().map(Cut::pca).toList();
    try (Substitution trial = together(baseline)) {
      Map<List<Integer>, OutputLoss> tried = new HashMap<>();
      IntFunction<OutputLoss> at =
          price -> tried.computeIfAbsent(ranks(price), ranks -> loss(trial, pcas, ranks));
      int price =
          at.apply(chosen).worst(0) <= allowed
              ? chosen
              : Bisection.least(chosen, PRICES, higher -> at.apply(higher).worst(0) <= allowed);
      List<Integer> ranks = ranks(price);
      List<Edit> edits =
          IntStream.range(0, cuts.size())
              .boxed()
              .flatMap(i -> pcas.get(i).edit(ranks.get(i)).stream())
              .toList();
      if (edits.isEmpty())
        throw new InputException(
            "no layer keeps R² %s at a rank that saves parameters; a lower R² may allow that",
            job.settings().keep.orElseThrow());
      return new Factoring(edits, heldOut, baseline, at.apply(price).closeness().rSquared());
    }
  }
}
