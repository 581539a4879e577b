package org.descrambler.dl4j.internal;

import java.util.Arrays;
import java.util.List;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.MultiDataSet;
import org.nd4j.linalg.dataset.api.preprocessor.DataNormalization;
import org.nd4j.linalg.dataset.api.preprocessor.MultiDataNormalization;
import org.nd4j.linalg.dataset.api.preprocessor.Normalizer;
import org.nd4j.linalg.factory.Nd4j;

/**
 * Undoes a normalizer's scaling of the labels. ND4J's revertLabels fails where its statistics have
 * another type than the network, so the scaling is measured in float64, and inverted here.
 */
final class LabelUnits {
  private LabelUnits() {}

  static List<Tensor> restore(List<Tensor> outputs, @Nullable Normalizer<?> normalizer) {
    boolean scales =
        normalizer instanceof MultiDataNormalization
            || (normalizer instanceof DataNormalization single && single.isFitLabel());
    if (!scales) return outputs;
    List<Tensor> zeros = scaled(0, outputs, normalizer);
    List<Tensor> ones = scaled(1, outputs, normalizer);
    for (int k = 0; k < outputs.size(); k++) {
      Tensor output = outputs.get(k);
      double[] zero = zeros.get(k).toDoubles();
      double[] one = ones.get(k).toDoubles();
      for (int i = 0; i < output.size(); i++) {
        int j = i % zero.length;
        output.set(i, (output.get(i) - zero[j]) / (one[j] - zero[j]));
      }
    }
    return outputs;
  }

  /** What becomes of one sample whose labels all have this value. */
  private static List<Tensor> scaled(
      double value, List<Tensor> like, @Nullable Normalizer<?> normalizer) {
    INDArray[] labels = new INDArray[like.size()];
    for (int k = 0; k < labels.length; k++) {
      long[] shape = like.get(k).shape();
      shape[0] = 1;
      labels[k] = Nd4j.valueArrayOf(shape, value, DataType.DOUBLE);
    }
    if (normalizer instanceof DataNormalization single) single.transformLabel(labels[0]);
    if (normalizer instanceof MultiDataNormalization several)
      several.preProcess(new MultiDataSet(new INDArray[0], labels));
    List<Tensor> tensors = NdArrays.tensors(labels);
    Arrays.stream(labels).forEach(NdArrays::release);
    return tensors;
  }
}
