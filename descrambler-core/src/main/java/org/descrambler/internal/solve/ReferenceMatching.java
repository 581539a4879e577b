package org.descrambler.internal.solve;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Prediction;
import org.descrambler.data.internal.Flags;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.axes.Pooling;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.spi.InputException;
import org.descrambler.support.Messages;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** A reference brought to the width of one signal. */
final class ReferenceMatching {
  /** What float32 signals resolve of M, as a share of its largest singular value. */
  private static final double RESOLUTION = 1e-6;

  private final Pooling pooling;
  private final int[] kept;
  private final Axis axis;
  private final double resolution;

  /**
   * Takes the cross-moment of all samples. Of more unordered values than neurons, those that vary
   * most are kept.
   */
  ReferenceMatching(ResolvedReference reference, CrossMoments all, int width) {
    if (!Matrices.finite(all.spread())) throw reference.notFinite();
    if (all.count() == 1) throw Messages.oneSample();
    if (IntStream.range(0, all.spread().length).noneMatch(all::varies))
      throw new InputException(
          "Nothing can be matched to %s, which is the same for all samples. Pass samples for which it differs, or choose another with %s.",
          reference, Flags.option("to", "output|input|target"));
    pooling = Pooling.of(reference.axis(), width);
    Axis pooled = pooling.axis();
    if (pooled.size() != all.spread().length)
      throw new InputException(
          "The moments do not fit the axis of %s. Gather them again with that axis.", reference);
    kept = Arrays.stream(Matrices.fallingOrder(all.spread())).limit(width).sorted().toArray();
    axis =
        kept.length == pooled.size()
            ? pooled
            : Axis.labels(Arrays.stream(kept).mapToObj(pooled::label).toList())
                .named(pooled.name())
                .inferred(pooled.evidence());
    // A table's columns may differ vastly in their units, and the smallest is no less real.
    DoubleSummaryStatistics spreads =
        Arrays.stream(kept)
            .filter(all::varies)
            .mapToDouble(i -> all.spread()[i])
            .summaryStatistics();
    double range =
        axis.kind() == Axis.Kind.LABELS && spreads.getCount() > 0
            ? Math.sqrt(spreads.getMin() / spreads.getMax())
            : 1;
    resolution = RESOLUTION * Math.max(1e-7, range);
  }

  /** The named values that are the same for all samples. */
  List<String> absent(CrossMoments all) {
    return IntStream.range(0, axis.labels().size())
        .filter(i -> !all.varies(kept[i]))
        .mapToObj(axis::label)
        .toList();
  }

  /** What the first neurons stand for. */
  Axis axis() {
    return axis;
  }

  /** Takes a row for each value of the reference, and gives one for each matched neuron. */
  DMatrixRMaj reduce(DMatrixRMaj rows) {
    List<double[]> columns =
        IntStream.range(0, rows.numCols)
            .mapToObj(j -> pooling.apply(Matrices.column(rows, j)))
            .toList();
    return Matrices.of(kept.length, rows.numCols, (i, j) -> columns.get(j)[kept[i]]);
  }

  TapProblem.Related relate(CrossMoments moments) {
    return new TapProblem.Related(moments.keeping(kept), resolution);
  }

  /**
   * Fits a line from each matched neuron to its value on the first half, and scores it on the
   * second.
   */
  static Prediction predict(DMatrixRMaj p, TapProblem first, TapProblem second) {
    CrossMoments fitted = first.related().moments();
    CrossMoments scored = second.related().moments();
    int count = fitted.spread().length;
    DMatrixRMaj neurons = Matrices.rows(p, 0, count);
    Pairs before = Pairs.of(neurons, first);
    Pairs after = Pairs.of(neurons, second);
    double rounding = 1e-12 * CommonOps_DDRM.trace(first.covariance());
    double[] byNeuron = new double[count];
    double errors = 0;
    double variances = 0;
    for (int i = 0; i < count; i++) {
      double scale = Matrices.dot(Matrices.row(neurons, i), Matrices.row(neurons, i));
      double slope =
          before.variance()[i] > rounding * scale
              ? before.covariance()[i] / before.variance()[i]
              : 0;
      double offset =
          scored.referenceMean()[i]
              - fitted.referenceMean()[i]
              - slope * (after.mean()[i] - before.mean()[i]);
      double variance = scored.spread()[i] / (double) scored.count();
      double error =
          variance
              - 2 * slope * after.covariance()[i]
              + slope * slope * after.variance()[i]
              + offset * offset;
      byNeuron[i] = scored.varies(i) ? new RSquared(error, variance).value() : Double.NaN;
      errors += error;
      variances += variance;
    }
    return new Prediction(
        variances > 0 ? new RSquared(errors, variances).value() : Double.NaN, byNeuron);
  }

  /** For each neuron: its mean, its variance, and its covariance with its own value. */
  private record Pairs(double[] mean, double[] variance, double[] covariance) {
    static Pairs of(DMatrixRMaj neurons, TapProblem half) {
      return new Pairs(
          Matrices.times(neurons, Matrices.column(half.related().moments().signalMean())).data,
          rowProducts(Matrices.times(neurons, half.covariance()), neurons),
          rowProducts(half.unpadded(), neurons));
    }

    private static double[] rowProducts(DMatrixRMaj a, DMatrixRMaj b) {
      return Vectors.of(a.numRows, i -> Matrices.dot(Matrices.row(a, i), Matrices.row(b, i)));
    }
  }
}
