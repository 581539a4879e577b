package org.descrambler.onnx.internal.runtime;

import ai.onnx.proto.OnnxMl.NodeProto;
import java.util.List;
import java.util.function.BiFunction;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * Where a dense layer is in a graph, and how its nodes take their weights.
 *
 * @param swap points the nodes that read its weights at a new name
 * @param sums its Wx + b, one for each call
 * @param type that of its weights, as ONNX numbers it
 * @param transposed whether they are stored inputs x outputs
 * @param shiftShape that of one value for each neuron, to add to its signal
 */
public record GraphLayer(
    BiFunction<NodeProto, String, NodeProto> swap,
    List<String> sums,
    int type,
    long[] weightShape,
    boolean transposed,
    long[] shiftShape) {
  /** The values of W in the order in which the graph stores them. */
  double[] stored(DMatrixRMaj weights) {
    return (transposed ? CommonOps_DDRM.transpose(weights, null) : weights).data;
  }
}
