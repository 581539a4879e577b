package org.descrambler.samples;

import org.descrambler.spi.Criterion;
import org.descrambler.spi.Objective;
import org.descrambler.spi.TapData;
import org.ejml.data.DMatrixRMaj;

/** A criterion plug-in: Σ (PW)ᵢⱼ⁴ is largest when each neuron has few large weights. */
public final class SparseWeights implements Criterion {
  @Override
  public String name() {
    return "sparse-weights";
  }

  @Override
  public String description() {
    return "few large weights for each neuron; needs no data";
  }

  @Override
  public Goal goal() {
    return Goal.MAXIMISE;
  }

  @Override
  public Needs needs() {
    return Needs.WEIGHTS;
  }

  @Override
  public Objective objective(TapData data) {
    return p -> {
      DMatrixRMaj y = data.algebra().multiply(p, data.weights());
      double value = 0;
      for (int i = 0; i < y.data.length; i++) {
        value += Math.pow(y.data[i], 4);
        y.data[i] = 4 * Math.pow(y.data[i], 3);
      }
      // ∂η/∂P = (∂η/∂Y) Wᵀ
      return new Objective.Evaluation(
          value, data.algebra().multiply(y, false, data.weights(), true));
    };
  }
}
