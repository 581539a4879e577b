package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.deeplearning4j.nn.workspace.LayerWorkspaceMgr;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tensor;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;

/**
 * Reads signals from a network that has just run forward.
 *
 * @param masks those of the batch, by input
 * @param used receives the arrays that can be freed afterwards
 */
record SignalReader(
    Dl4jModel model,
    Map<String, DenseChain> chains,
    int samples,
    Map<Integer, Tensor> masks,
    List<INDArray> used) {
  List<Tensor> read(List<Probe> probes) {
    // Running a layer again replaces its input, so all inputs are taken first.
    List<INDArray> inputs =
        probes.stream().map(probe -> model.layer(probe.layer()).input()).toList();
    return IntStream.range(0, probes.size())
        .mapToObj(i -> read(probes.get(i), inputs.get(i)))
        .toList();
  }

  private Tensor read(Probe probe, INDArray input) {
    DenseChain chain = requireNonNull(chains.get(probe.layer()));
    Tensor signal =
        NdArrays.tensor(
            switch (probe.point()) {
              case INPUT -> chain.layout().rows(input, used);
              case PRE -> pre(chain, probe, chain.layout().rows(input, used));
              case POST -> chain.layout().rows(post(chain, probe, input), used);
            });
    double[] flags = flags(chain, input);
    int[] rows =
        Arrays.stream(order(chain, signal.rows()))
            .filter(row -> flags.length != signal.rows() || flags[row] != 0)
            .toArray();
    return Arrays.equals(rows, IntStream.range(0, signal.rows()).toArray())
        ? signal
        : signal.rows(rows);
  }

  private INDArray pre(DenseChain chain, Probe probe, INDArray rows) {
    Map<String, INDArray> parameters = model.parameters(probe.layer());
    INDArray own = model.weights(probe.layer());
    INDArray weights = own;
    if (probe.weights() != null) {
      weights =
          Nd4j.create(own.dataType(), chain.described().inputs(), chain.described().outputs());
      used.add(weights);
      NdArrays.assign(weights, probe.weights());
    }
    INDArray product = rows.castTo(own.dataType()).mmul(weights);
    used.add(product);
    return chain.layerNorm() || !parameters.containsKey(DenseChain.BIAS)
        ? product
        : product.addiRowVector(parameters.get(DenseChain.BIAS));
  }

  private INDArray post(DenseChain chain, Probe probe, INDArray input) {
    INDArray weights = model.weights(probe.layer());
    INDArray own = weights.dup();
    used.add(own);
    try {
      if (probe.weights() != null) NdArrays.assign(weights, probe.weights());
      INDArray signal = input;
      for (Vertex step :
          Stream.concat(Stream.of(chain.vertex()), chain.steps().stream()).toList()) {
        signal = model.layer(step.name()).activate(signal, false, LayerWorkspaceMgr.noWorkspaces());
        used.add(signal);
      }
      return signal;
    } finally {
      weights.assign(own);
    }
  }

  /** For each row, 0 if it is a masked step; none if nothing is masked. */
  private double[] flags(DenseChain chain, INDArray input) {
    INDArray own = model.layer(chain.vertex().name()).getMaskArray();
    if (chain.layout() == SignalLayout.ROWS)
      return own == null ? new double[0] : NdArrays.tensor(own).toDoubles();
    // An output layer keeps only the labels' mask.
    Tensor mask = own == null ? masks.get(0) : NdArrays.tensor(own);
    if (mask == null || input.rank() != 3) return new double[0];
    return mask.toDoubles();
  }

  /**
   * The rows, one sample after another. DL4J's preprocessors give a dense layer all samples of one
   * step, and then those of the next.
   */
  private int[] order(DenseChain chain, int rows) {
    int steps =
        chain.layout() == SignalLayout.ROWS && rows % samples == 0
            ? Math.max(1, rows / samples)
            : 1;
    return IntStream.range(0, rows)
        .map(i -> steps == 1 ? i : i % steps * samples + i / steps)
        .toArray();
  }

  /** The logarithm of each row's softmax. */
  static Tensor logSoftmax(Tensor sums) {
    Tensor logs = sums.copy();
    for (int i = 0; i < logs.rows(); i++) {
      Tensor row = logs.rows(i, 1);
      double[] values = row.toDoubles();
      double largest = Arrays.stream(values).max().orElse(0);
      double total =
          largest + Math.log(Arrays.stream(values).map(value -> Math.exp(value - largest)).sum());
      for (int j = 0; j < values.length; j++) row.set(j, values[j] - total);
    }
    return logs;
  }
}
