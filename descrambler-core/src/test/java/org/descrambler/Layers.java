package org.descrambler;

import java.util.function.UnaryOperator;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;

/** Networks whose first layer gives chosen signals. */
final class Layers {
  private Layers() {}

  /** A layer of these weights without a bias, and an output layer. */
  static Descrambler of(DMatrixRMaj weights) {
    Mlp mlp = Mlp.random(9, "tanh", weights.numCols, weights.numRows, 2);
    return ToyFormat.open(mlp.with(0, new Mlp.Layer("fc1", weights, null, "tanh"))).report(false);
  }

  /** Hides the signals behind a rotation, and descrambles them. */
  static TapResult hidden(
      DMatrixRMaj signals, DMatrixRMaj rotation, UnaryOperator<Descrambler> choices) {
    return choices.apply(of(rotation).control(false)).run(Mlp.samples(signals)).taps().get(0);
  }

  /** The signals as the tap's rotation shows them. */
  static DMatrixRMaj recovered(DMatrixRMaj signals, TapResult tap) {
    return Mlp.times(signals, Matrices.transpose(tap.weights()));
  }
}
