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
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.evaluate.OutputLoss;
import org.descrambler.internal.evaluate.RunBudget;
import org.descrambler.internal.evaluate.Substitution;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.MemoryPlan;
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

  private final ModelEvaluator model;
  private final Job job;
  private final SampleSplit split;
  private final boolean classifier;
  private final boolean cheap;
  private final double allowed;
  private final List<LayerCut> cuts = new ArrayList<>();

  private RankSearch(ModelEvaluator model, SampleSplit split, boolean classifier, boolean cheap) {
    this.cheap = cheap;
    this.model = model;
    this.split = split;
    this.classifier = classifier;
    job = model.job();
    allowed = 1 - job.settings().keep.orElseThrow();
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
            .filter(layer -> LayerFactors.highestRank(layer) > 0 && LayerPca.width(layer) <= WIDEST)
            .toList();
    if (layers.isEmpty())
      throw new InputException("none of its dense layers can be written as two smaller ones");
    double cost = steps * (double) MemoryPlan.denseWeights(network);
    // A copy of a training sample would not be held out.
    List<LabelledBatch> samples =
        Batches.some(
            Batches.distinct(Batches.singles(drawn)),
            Math.max(ENOUGH_SAMPLES, RunBudget.samples(BISECTION_STEPS * cost, Integer.MAX_VALUE)));
    if (samples.size() < FEWEST_SAMPLES)
      throw new InputException(
          "%s different samples are too few to choose the ranks and to score them; pass %s or more",
          samples.size(), FEWEST_SAMPLES);
    boolean cheap = cost * layers.size() * samples.size() * BISECTION_STEPS <= RunBudget.LARGEST;
    RankSearch search =
        new RankSearch(model, new SampleSplit(model, samples, layers), classifier, cheap);
    search.measure(layers, cost * layers.size());
    return search.scored(search.crossValidated());
  }

  /** Takes what it costs to run one sample once for each layer. */
  private void measure(List<DenseLayer> layers, double cost) {
    int samples = RunBudget.samples(cost * LayerPca.MOST_RANKED, CURVE_SAMPLES);
    int ranked = (int) Math.min(LayerPca.MOST_RANKED, RunBudget.LARGEST / (cost * samples));
    LayerCut.Baselines baselines =
        new LayerCut.Baselines(
            Baseline.of(model, split.ofFirstFold(samples), classifier),
            Baseline.of(model, split.ofOtherFolds(samples), classifier));
    for (DenseLayer layer : layers) {
      job.settings().monitor.step("Factoring the layers", layers.indexOf(layer), layers.size());
      LayerCut.measure(job, layer, split, baselines, ranked).ifPresent(cuts::add);
    }
    if (cuts.isEmpty())
      throw new InputException(
          "no output that can be compared depends on a layer that can be factored");
  }

  private Substitution together(Baseline baseline) {
    return new Substitution(job, cuts.stream().map(LayerCut::layer).toList(), baseline);
  }

  private OutputLoss loss(Substitution trial, List<LayerFactors> factors, List<Integer> ranks) {
    job.settings().monitor.step("Choosing the ranks", 0, -1);
    return trial.run(
        IntStream.range(0, factors.size())
            .mapToObj(i -> factors.get(i).change(ranks.get(i)))
            .toList());
  }

  /** Each fold is run with the components of the others. */
  private List<Integer> crossValidated() {
    List<Substitution> trials = new ArrayList<>();
    try {
      List<List<LayerFactors>> factors = new ArrayList<>();
      for (SampleSplit.Fold fold : split.folds()) {
        trials.add(together(Baseline.of(model, fold.batches(), classifier)));
        factors.add(
            cuts.stream()
                .map(
                    cut ->
                        new LayerFactors(
                            cut.layer(), split.pca(cut.layer(), fold), cut.sensitivity()))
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
      trials.forEach(Substitution::close);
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
    Baseline baseline =
        Baseline.of(model, LabelledBatch.withoutTargets(split.heldOut()), classifier);
    List<LayerFactors> factors = cuts.stream().map(LayerCut::factors).toList();
    try (Substitution trial = together(baseline)) {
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
        throw new InputException(
            "no layer keeps R² %s at a rank that saves parameters; a lower R² may allow that",
            job.settings().keep.orElseThrow());
      return new Factoring(edits, split.heldOut(), baseline);
    }
  }
}
