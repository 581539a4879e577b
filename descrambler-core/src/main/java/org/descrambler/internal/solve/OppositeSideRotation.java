package org.descrambler.internal.solve;

import java.util.List;
import org.descrambler.Group;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.SignalMoments;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Matches the side of a tap's weights that P leaves alone, for the picture. */
final class OppositeSideRotation {
  private OppositeSideRotation() {}

  /**
   * The rotation of that side.
   *
   * @param weights a row for each of its neurons
   * @param signals its moments, or null where it is too wide for them
   */
  static DMatrixRMaj rotation(
      DMatrixRMaj weights,
      @Nullable SignalMoments signals,
      TapProblem.Related related,
      Group group) {
    if (group == Group.PERMUTATION)
      return ProcrustesSolver.reorder(problem(weights, signals, related)).p();
    boolean reduces =
        signals == null
            && weights.numCols + related.moments().spread().length + 1 < weights.numRows;
    return ProcrustesSolver.rotate(
            reduces ? reducible(weights, related) : problem(weights, signals, related))
        .p();
  }

  /**
   * Without moments, the unmatched directions are ordered by the weights, as if those alone made
   * the signal.
   */
  private static TapProblem problem(
      DMatrixRMaj weights, @Nullable SignalMoments signals, TapProblem.Related related) {
    SignalMoments moments =
        signals != null
            ? signals
            : new SignalMoments(
                1, new double[weights.numRows], Matrices.timesTranspose(weights, weights));
    return new TapProblem(weights, 0, new TapProblem.Signals(moments, null, List.of(), related));
  }

  /**
   * The same as an affine map [W Mᵀ], from white inputs and inputs that are the reference, so that
   * only its range is decomposed.
   */
  private static TapProblem reducible(DMatrixRMaj weights, TapProblem.Related related) {
    CrossMoments cross = related.moments();
    int own = weights.numCols;
    int values = cross.spread().length;
    double scale =
        Math.sqrt(
            Matrices.energy(weights) / Math.max(Double.MIN_NORMAL, Matrices.energy(cross.cross())));
    DMatrixRMaj map =
        Matrices.of(
            weights.numRows,
            own + values,
            (i, j) ->
                j < own ? weights.unsafe_get(i, j) : scale * cross.cross().unsafe_get(j - own, i));
    SignalMoments white =
        new SignalMoments(
            1,
            new double[map.numCols],
            Matrices.resized(Matrices.identity(own), map.numCols, map.numCols));
    CrossMoments picked =
        new CrossMoments(
            cross.count(),
            cross.referenceMean(),
            white.mean(),
            cross.spread(),
            Matrices.of(values, map.numCols, (i, j) -> j == own + i ? 1 : 0));
    return new TapProblem(
        map,
        0,
        new TapProblem.Signals(
            white,
            AffineMap.of(map, null),
            List.of(),
            new TapProblem.Related(picked, related.resolution())));
  }
}
