package org.descrambler.samples.internal.replica;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.QRDecomposition;
import org.apache.commons.math3.linear.RealMatrix;
import org.descrambler.samples.internal.deer.DeerTraces;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.ops.transforms.Transforms;

/**
 * Our replica, which refines a distribution in passes. It takes a trace for background + modulation
 * × form factor. Each pass computes the form factor of the distribution so far, fits the other two
 * to the trace, inverts what is left unexplained, and adds that to the distribution.
 */
record Refinement(LinearMap firstGuess, List<Pass> passes) {
  static final int PASSES = 12;

  /** Fitting to so many takes about 3 GB. */
  private static final int MOST_TRACES = 40_000;

  /** Traces span 0 to 1, so no true modulation is this small. It keeps the division finite. */
  private static final double LEAST_MODULATION = 0.05;

  /** A stretched exponential starts as 1 − (kt)^(d/3), for a dimension d from 2 to 3.5. */
  private static final double[] BASELINE_POWERS = {0, 2.0 / 3, 1};

  private static final int POINTS = DeerTraces.POINTS;
  private static final double[][] KERNEL = DeerTraces.kernel();
  private static final double[][] BASELINE_BASIS = baselineBasis();

  /**
   * The maps of one pass, fitted to simulated traces.
   *
   * @param background from the fitted baseline and depth to the mean true background of traces with
   *     that fit
   * @param modulation the same for the depth times the background's decay
   * @param inverse from what is unexplained of the form factor to what the distribution lacks
   */
  record Pass(LinearMap background, LinearMap modulation, LinearMap inverse) {}

  /** What one pass makes of one trace, step by step. */
  record Steps(
      double[] before,
      double[] formFactor,
      double[] background,
      double[] modulation,
      double[] unexplained,
      double[] correction,
      double[] after) {}

  /** Each pass is fitted to the library's traces as the earlier ones leave them. */
  static Refinement fit(Library all) {
    Library library = all.first(MOST_TRACES);
    INDArray traces = library.signals();
    LinearMap firstGuess = LinearMap.fit(traces, library.distributions());
    List<Pass> passes = new ArrayList<>();
    try (INDArray current = normalised(firstGuess.apply(traces))) {
      while (passes.size() < PASSES) passes.add(fitPass(library, current));
    }
    return new Refinement(firstGuess, List.copyOf(passes));
  }

  /** Also moves the distributions on. */
  private static Pass fitPass(Library library, INDArray current) {
    try (INDArray formFactors = formFactors(current);
        INDArray lacking = library.distributions().sub(current)) {
      INDArray fits = baselineAndDepth(library.signals(), formFactors);
      LinearMap background = LinearMap.fit(fits, library.backgrounds());
      LinearMap modulation = LinearMap.fit(fits, library.modulations());
      try (INDArray backgrounds = background.apply(fits);
          INDArray modulations = modulation.apply(fits);
          INDArray unexplained =
              unexplained(library.signals(), backgrounds, modulations, formFactors)) {
        LinearMap inverse = LinearMap.fit(unexplained, lacking);
        try (INDArray corrections = inverse.apply(unexplained)) {
          normalised(current.addi(corrections));
        }
        return new Pass(background, modulation, inverse);
      }
    }
  }

  /** The same with only its first passes. */
  Refinement first(int count) {
    return new Refinement(firstGuess, passes.subList(0, count));
  }

  /** The distributions, in the network's scale. It is given nothing but the traces. */
  INDArray apply(INDArray traces) {
    return Chain.scaledToPeak(refine(traces, steps -> {}));
  }

  /** Gives distributions of unit area, and tells what each pass does to the first trace. */
  INDArray refine(INDArray given, Consumer<Steps> watcher) {
    INDArray traces = given.castTo(DataType.DOUBLE);
    INDArray current = normalised(firstGuess.apply(traces));
    for (Pass pass : passes) {
      INDArray formFactors = formFactors(current);
      INDArray fits = baselineAndDepth(traces, formFactors);
      INDArray backgrounds = pass.background().apply(fits);
      INDArray modulations = pass.modulation().apply(fits);
      INDArray unexplained = unexplained(traces, backgrounds, modulations, formFactors);
      INDArray corrections = pass.inverse().apply(unexplained);
      INDArray next = normalised(current.add(corrections));
      watcher.accept(
          new Steps(
              top(current),
              top(formFactors),
              top(backgrounds),
              top(modulations),
              top(unexplained),
              top(corrections),
              top(next)));
      current = next;
    }
    return current;
  }

  private static double[] top(INDArray rows) {
    return rows.getRow(0).toDoubleVector();
  }

  /** Clips each row at zero, and gives it unit area, in place. */
  private static INDArray normalised(INDArray distributions) {
    Transforms.max(distributions, 0, false);
    return distributions.diviColumnVector(distributions.sum(true, 1).addi(Double.MIN_NORMAL));
  }

  private static INDArray formFactors(INDArray distributions) {
    return new LinearMap(Nd4j.createFromArray(KERNEL), Nd4j.zeros(DataType.DOUBLE, 1, POINTS))
        .apply(distributions);
  }

  /**
   * Fits each trace by least squares as a smooth baseline + depth × form factor. A row has the
   * baseline's coefficients in an orthonormal basis Q, and then the depth, which is ⟨y, F⟩ / ⟨F, F⟩
   * once Q is projected out of both.
   */
  private static INDArray baselineAndDepth(INDArray traces, INDArray formFactors) {
    INDArray basis = Nd4j.createFromArray(BASELINE_BASIS);
    INDArray ofTraces = traces.mmul(basis);
    INDArray ofForms = formFactors.mmul(basis);
    INDArray overlaps = rowDots(traces, formFactors).subi(rowDots(ofTraces, ofForms));
    INDArray sizes = rowDots(formFactors, formFactors).subi(rowDots(ofForms, ofForms));
    INDArray depths =
        Transforms.max(overlaps.divi(sizes.addi(Double.MIN_NORMAL)), LEAST_MODULATION);
    return Nd4j.hstack(ofTraces.sub(ofForms.mulColumnVector(depths)), depths);
  }

  private static double[][] baselineBasis() {
    double[][] powers = new double[POINTS][BASELINE_POWERS.length];
    for (int t = 0; t < POINTS; t++)
      for (int k = 0; k < BASELINE_POWERS.length; k++)
        powers[t][k] = Math.pow(t, BASELINE_POWERS[k]);
    RealMatrix q = new QRDecomposition(MatrixUtils.createRealMatrix(powers)).getQ();
    return q.getSubMatrix(0, POINTS - 1, 0, BASELINE_POWERS.length - 1).getData();
  }

  private static INDArray rowDots(INDArray a, INDArray b) {
    try (INDArray products = a.mul(b)) {
      return products.sum(true, 1);
    }
  }

  /** (trace − background) / modulation − form factor. */
  private static INDArray unexplained(
      INDArray traces, INDArray backgrounds, INDArray modulations, INDArray formFactors) {
    return traces
        .sub(backgrounds)
        .divi(Transforms.max(modulations, LEAST_MODULATION, false))
        .subi(formFactors);
  }
}
