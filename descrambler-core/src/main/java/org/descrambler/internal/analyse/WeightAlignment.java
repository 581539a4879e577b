package org.descrambler.internal.analyse;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.internal.statistics.SignalTable;
import org.descrambler.internal.statistics.TapMoments;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** Brings two models' weights into one basis. A narrower layer is padded with zeros. */
public final class WeightAlignment {
  private final RunOutcome first;
  private final RunOutcome second;

  /** The second model's weights in the first's basis, and the correlations of a comparison. */
  public record Aligned(
      DMatrixRMaj weights, double raw, double descrambled, double similarity, double chance) {}

  public WeightAlignment(RunOutcome first, RunOutcome second) {
    this.first = first;
    this.second = second;
  }

  public Aligned pair(AnalysedTap one, AnalysedTap another) {
    SolvedTap ours = one.solved();
    SolvedTap theirs = another.solved();
    int rows = Math.max(one.site().width(), another.site().width());
    int columns = Math.max(one.site().columns(), another.site().columns());
    UnaryOperator<DMatrixRMaj> padded =
        weights -> Matrices.resized(one.site().asLayer(weights), rows, columns);
    DMatrixRMaj target = padded.apply(ours.weights().descrambled().get());
    DMatrixRMaj other = padded.apply(theirs.weights().descrambled().get());
    DMatrixRMaj opposite = oppositeSide(one.site(), another.site(), columns);
    DMatrixRMaj aligned = align(Matrices.times(other, opposite), target);
    DMatrixRMaj shuffled = Matrices.resized(shuffled(another), rows, columns);
    return new Aligned(
        one.site().asLayer(aligned),
        correlation(
            padded.apply(ours.weights().raw().get()), padded.apply(theirs.weights().raw().get())),
        matchedAlike(one, another)
            ? ofPictures(one, another, opposite)
            : correlation(target, other),
        correlation(target, aligned),
        correlation(target, align(Matrices.times(shuffled, opposite), target)));
  }

  /** Alignment makes up for any rotation, but not for another P. */
  private static DMatrixRMaj shuffled(AnalysedTap tap) {
    DMatrixRMaj shuffled = TapMoments.shuffled(tap.site().weights());
    if (tap.isOrthogonal()) return shuffled;
    return Matrices.times(tap.site().isPre() ? tap.solved().p() : tap.solved().dual(), shuffled);
  }

  /**
   * A picture of sensitivities leaves the hidden neurons on its other side as they are, so those
   * are brought into line first.
   */
  private static double ofPictures(AnalysedTap one, AnalysedTap another, DMatrixRMaj opposite) {
    DMatrixRMaj theirs = another.site().asLayer(another.picture().weights());
    if (!another.isOrthogonal()
        && another.bothSides().isEmpty()
        && theirs.numCols == opposite.numRows) theirs = Matrices.times(theirs, opposite);
    return correlation(one.picture().weights(), another.site().asLayer(theirs));
  }

  /**
   * Matched neurons mean the same in both models, so their pictures compare as they are. Between
   * hidden layers, one or two of them make no picture: two single weights have a cosine of 1.
   */
  private static boolean matchedAlike(AnalysedTap one, AnalysedTap another) {
    if (one.solved().matched() == null || another.solved().matched() == null) return false;
    DMatrixRMaj ours = one.picture().weights();
    DMatrixRMaj theirs = another.picture().weights();
    if (one.bothSides().isPresent() && Math.max(ours.numRows, ours.numCols) <= 2) return false;
    return ours.numRows == theirs.numRows && ours.numCols == theirs.numCols;
  }

  private DMatrixRMaj align(DMatrixRMaj weights, DMatrixRMaj target) {
    return Matrices.times(
        Matrices.procrustes(Backends.algebra().svd(Matrices.timesTranspose(weights, target))),
        weights);
  }

  /**
   * Deep in a network, the side of the weights that P leaves alone is scrambled too. The rotation R
   * that best maps the second model's signals there onto the first's, on shared samples, undoes
   * that.
   */
  private DMatrixRMaj oppositeSide(TapSite ours, TapSite theirs, int columns) {
    if (ours.oppositeSide().isEmpty() || theirs.oppositeSide().isEmpty())
      return Matrices.identity(columns);
    DMatrixRMaj x = signals(first.model(), ours, columns);
    DMatrixRMaj y = signals(second.model(), theirs, columns);
    if (x.numRows != y.numRows
        || Matrices.energy(Matrices.combine(1, x, -1, y)) <= 1e-10 * Matrices.energy(x))
      return Matrices.identity(columns);
    return Matrices.procrustes(Backends.algebra().svd(Matrices.transposeTimes(x, y)));
  }

  private DMatrixRMaj signals(ModelEvaluator model, TapSite site, int columns) {
    List<Batch> batches =
        first.summary().kept().stream().map(batch -> fitted(batch, model.job().network())).toList();
    List<Tensor> parts = new ArrayList<>();
    model.signals(List.of(site.oppositeSide().orElseThrow()), batches, parts::addAll);
    DMatrixRMaj all = Matrices.of(SignalTable.stacked(parts).rows());
    return Matrices.resized(all, all.numRows, columns);
  }

  /** The first model's samples, in the shapes that another format gives the same inputs. */
  static Batch fitted(Batch batch, Network network) {
    try (SampleSource.Cursor cursor =
        Samples.of(batch.inputs().toArray(Tensor[]::new)).open(network.inputs())) {
      return new Batch(
          requireNonNull(cursor.next(batch.rows(), 0)).inputs(), batch.masks(), batch.normalised());
    }
  }

  private static double correlation(DMatrixRMaj a, DMatrixRMaj b) {
    return Vectors.cosine(a.data, b.data);
  }
}
