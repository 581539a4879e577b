package org.descrambler.internal.reduce;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Bisection;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.evaluate.Ablation;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.evaluate.KeptSamples;
import org.descrambler.internal.evaluate.OutputLoss;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.internal.plan.Job;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;

/**
 * Chooses the ranks of all layers together. At a given price of a loss in weights, each layer takes
 * its cheapest rank. Bisection finds the lowest price at which the whole model keeps its R² under
 * cross-validation. That errs on the safe side, since the final factors have more samples than
 * those of any fold.
 */
public final class RankSearch {
  private static final int FEWEST_SAMPLES = 100;

  /** A costly model is run on no fewer, if there are so many. */
  private static final int ENOUGH_SAMPLES = 600;

  private static final int CURVE_SAMPLES = 1024;

  /** Past this width, a decomposition for each fold would take minutes. */
  private static final int WIDEST = 8192;

  /** Prices run from 1 to 2⁸⁰, which no loss is worth, in eighths of a doubling. */
  private static final int PRICES = 640;

  private static final int BISECTION_STEPS = 10;

  private final KeptSamples kept;
  private final Job job;
  private final SampleSplit split;

  private final boolean cheap;
  private final double allowed;
  private final List<LayerCut> cuts = new ArrayList<>();

  private RankSearch(KeptSamples kept, SampleSplit split, boolean cheap) {
    this.cheap = cheap;
    this.kept = kept;
    this.split = split;
    job = kept.model().job();
    allowed = 1 - job.settings().keep.orElseThrow();
  }

  /**
   * Takes the samples that the pass drew for this.
   *
   * @throws InputException with an {@link Obstacle}, if there is no smaller model
   */
  public static Factoring of(KeptSamples kept, List<LabelledBatch> drawn) {
    Network network = kept.model().job().network();
    List<DenseLayer> layers =
        network.layers().stream()
            .filter(layer -> layer.obstacle().isEmpty() && layer.signalObstacle().isEmpty())
            .filter(
                layer -> LayerFactors.highestRank(layer) > 0 && LayerSignal.width(layer) <= WIDEST)
            .toList();
    if (layers.isEmpty()) throw Obstacle.NO_FACTORS.exception();
    RunBudget bisection = kept.budget().times(BISECTION_STEPS);
    // A copy of a training sample would not be held out.
    List<LabelledBatch> samples =
        Batches.some(
            Batches.distinct(Batches.singles(drawn)),
            Math.max(ENOUGH_SAMPLES, bisection.samples(RunBudget.Allowance.LARGEST)));
    if (samples.size() < FEWEST_SAMPLES)
      throw Obstacle.FEW_SAMPLES.exception(samples.size(), FEWEST_SAMPLES);
    boolean cheap =
        samples.size() <= bisection.times(layers.size()).runs(RunBudget.Allowance.LARGEST);
    RankSearch search = new RankSearch(kept, new SampleSplit(kept.model(), samples, layers), cheap);
    search.measure(layers);
    return search.scored(search.crossValidated());
  }

  private void measure(List<DenseLayer> layers) {
    RunBudget everyLayer = kept.budget().times(layers.size());
    int samples = everyLayer.times(LayerSignal.MOST_RANKED).samples(CURVE_SAMPLES);
    int ranked =
        (int)
            Math.min(
                LayerSignal.MOST_RANKED,
                everyLayer.times(samples).runs(RunBudget.Allowance.LARGEST));
    LayerCut.Baselines baselines =
        new LayerCut.Baselines(
            Baseline.of(kept, split.ofFirstFold(samples)),
            Baseline.of(kept, split.ofOtherFolds(samples)));
    for (DenseLayer layer : layers) {
      job.settings().monitor.step("Factoring the layers", layers.indexOf(layer), layers.size());
      LayerCut.measure(job, layer, split, baselines, ranked).ifPresent(cuts::add);
    }
    if (cuts.isEmpty()) throw Obstacle.UNUSED_FACTORS.exception();
  }

  private Ablation together(Baseline baseline) {
    return new Ablation(
        baseline, cuts.stream().map(LayerCut::layer).toList(), job.settings().threads);
  }

  private OutputLoss loss(Ablation trial, List<LayerFactors> factors, List<Integer> ranks) {
    job.settings().monitor.step("Choosing the ranks", 0, -1);
    return trial.loss(
        IntStream.range(0, factors.size())
            .mapToObj(i -> factors.get(i).change(ranks.get(i)))
            .toList());
  }

  /** Each fold is run with the components of the others. */
  private List<Integer> crossValidated() {
    List<Ablation> trials = new ArrayList<>();
    try {
      List<List<LayerFactors>> factors = new ArrayList<>();
      for (SampleSplit.Fold fold : split.folds()) {
        trials.add(together(Baseline.of(kept, fold.batches())));
        factors.add(
            cuts.stream()
                .map(
                    cut ->
                        new LayerFactors(
                            cut.layer(), split.signal(cut.layer(), fold), cut.sensitivity()))
                .toList());
      }
      Map<List<Integer>, Double> tried = new HashMap<>();

      Function<List<Integer>, Double> mean =
          ranks ->
              Vectors.mean(
                  Vectors.of(
                      trials.size(), i -> loss(trials.get(i), factors.get(i), ranks).worst()));
      return least(
          Collections.nCopies(cuts.size(), 1),
          ranks -> tried.computeIfAbsent(ranks, mean) <= allowed);
    } finally {
      trials.forEach(Ablation::close);
    }
  }

  /**
   * The ranks of the lowest price at which a test holds, none of them under its floor. If the model
   * is cheap, each layer then tries to do with less.
   */
  private List<Integer> least(List<Integer> floors, Predicate<List<Integer>> holds) {
    IntFunction<List<Integer>> priced =
        price ->
            IntStream.range(0, cuts.size())
                .mapToObj(
                    i ->
                        Math.max(
                            floors.get(i), cuts.get(i).curve().rankAt(Math.pow(2, price / 8.0))))
                .toList();
    List<Integer> lowest =
        priced.apply(Bisection.least(0, PRICES, price -> holds.test(priced.apply(price))));
    for (int i = 0; cheap && i < cuts.size(); i++) {
      List<Integer> others = lowest;
      int layer = i;
      IntFunction<List<Integer>> with =
          rank ->
              IntStream.range(0, others.size())
                  .mapToObj(j -> j == layer ? rank : others.get(j))
                  .toList();
      lowest =
          with.apply(
              Bisection.least(floors.get(i), others.get(i), rank -> holds.test(with.apply(rank))));
    }
    return lowest;
  }

  /**
   * Should the held-out samples lose more than is allowed all the same, the ranks rise until they
   * do not.
   */
  private Factoring scored(List<Integer> chosen) {
    Baseline baseline = Baseline.of(kept, LabelledBatch.withoutTargets(split.heldOut()));
    List<LayerFactors> factors = cuts.stream().map(LayerCut::factors).toList();
    try (Ablation trial = together(baseline)) {
      Map<List<Integer>, Boolean> tried = new HashMap<>();
      Predicate<List<Integer>> holds =
          ranks ->
              tried.computeIfAbsent(ranks, key -> loss(trial, factors, ranks).worst() <= allowed);
      List<Integer> ranks = holds.test(chosen) ? chosen : least(chosen, holds);
      List<Edit> edits =
          IntStream.range(0, cuts.size())
              .boxed()
              .flatMap(i -> factors.get(i).edit(ranks.get(i)).stream())
              .toList();
      if (edits.isEmpty() || !holds.test(ranks))
        throw Obstacle.NO_SAVING.exception(job.settings().keep.orElseThrow());
      return new Factoring(edits, split.heldOut(), baseline);
    }
  }
}
