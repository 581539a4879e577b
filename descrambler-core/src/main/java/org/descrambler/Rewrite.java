package org.descrambler;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Network;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Decides the edits that insert P⁻¹P at each tap. */
final class Rewrite {
  /** A rotation on one side of a layer; if folded, the neighbouring layers undo it. */
  private record Turn(DMatrixRMaj p, boolean folded) {}

  private Rewrite() {}

  /**
   * P does not commute with a nonlinearity, so it is undone by a fixed map beside the layer. Where
   * nothing nonlinear lies between dense layers, or P only reorders, both halves fold into weights.
   */
  static List<Edit> edits(Network network, List<TapResult> taps, Group group) {
    Map<String, Turn> outputs = new HashMap<>();
    Map<String, Turn> inputs = new HashMap<>();
    for (TapResult tap : taps) {
      DenseLayer layer = tap.site().layer();
      boolean alone =
          taps.stream().filter(other -> other.tap().layer().equals(layer.name())).count() == 1;
      Turn turn =
          new Turn(
              tap.p(),
              alone && layer.exclusive() && (layer.linear() || group == Group.PERMUTATION));
      if (turn.folded() || tap.site().isPre()) outputs.put(layer.name(), turn);
      if (turn.folded() || !tap.site().isPre())
        layer.next().forEach(next -> inputs.put(next, turn));
    }
    return network.layers().stream()
        .filter(layer -> outputs.containsKey(layer.name()) || inputs.containsKey(layer.name()))
        .map(layer -> edit(layer, inputs.get(layer.name()), outputs.get(layer.name())))
        .toList();
  }

  /** W ← P_out W P_inᵀ and b ← P_out b. */
  private static Edit edit(DenseLayer layer, @Nullable Turn in, @Nullable Turn out) {
    LinearAlgebra algebra = Backends.algebra();
    DMatrixRMaj weights = layer.weights();
    double[] bias = layer.bias();
    if (in != null) weights = algebra.multiply(weights, false, in.p(), true);
    if (out != null) {
      weights = algebra.multiply(out.p(), weights);
      if (bias != null) bias = algebra.multiply(out.p(), Matrices.column(bias)).data;
    }
    return new Edit(
        layer.name(),
        weights,
        bias,
        in == null || in.folded() ? null : in.p(),
        out == null || out.folded() ? null : Matrices.transpose(out.p()),
        out != null && out.folded() && !layer.linear()
            ? Matrices.asOrder(out.p()).orElseThrow()
            : null);
  }
}
