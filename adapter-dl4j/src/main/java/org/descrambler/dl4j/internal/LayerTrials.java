package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Trials on a copy of a network, in which each changed layer has a bias. All of it runs each time.
 */
record LayerTrials(
    Dl4jNetwork copy, ActivationPropagator reading, List<Edit> layers, List<Batch> batches)
    implements Trials {
  /**
   * A map after the layer splits it, and so gives it room for a bias, ahead of any layer
   * normalisation.
   */
  static Edit withBias(DenseLayer layer) {
    double[] bias = layer.bias();
    if (bias != null) return new Edit(layer.name(), layer.weights(), bias, null, null, null);
    return new Edit(
        layer.name(),
        layer.weights(),
        new double[layer.outputs()],
        null,
        CommonOps_DDRM.identity(layer.outputs()),
        null);
  }

  @Override
  public List<List<Tensor>> run(List<Change> changes) {
    for (int i = 0; i < layers.size(); i++) {
      double[] bias = requireNonNull(layers.get(i).bias()).clone();
      for (int j = 0; j < bias.length; j++) bias[j] += changes.get(i).shift()[j];
      copy.assign(layers.get(i).layer(), changes.get(i).weights(), bias);
    }
    return batches.stream().map(reading::run).toList();
  }

  @Override
  public void close() {
    copy.release();
  }
}
