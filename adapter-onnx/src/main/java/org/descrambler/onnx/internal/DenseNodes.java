package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.descrambler.onnx.internal.runtime.GraphLayer;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Messages;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * The nodes that compute one Wx + b.
 *
 * @param node the Gemm, MatMul or Conv
 * @param weightSlot which of its inputs holds the weights
 * @param storedTransposed whether the weights are stored inputs x outputs
 * @param biasNode the node that adds the bias (the same one, or an Add after it); -1 if none does
 * @param output the tensor Wx + b
 */
record DenseNodes(
    int node,
    Kind kind,
    int weightSlot,
    Constant stored,
    boolean storedTransposed,
    int biasNode,
    int biasSlot,
    String output,
    @Nullable String obstacle) {
  /** Where a signal keeps its neurons. */
  enum Kind {
    /** On the last axis. */
    ROWS,
    /** On the last axis but one, as in W·x with one sample per column. */
    COLUMNS,
    /** On axis 1, followed by axes of length 1: a convolution that covers its whole input. */
    CHANNELS,
    /** On axis 1, followed by any positions: a 1x1 convolution. */
    POINTWISE;

    boolean isConvolution() {
      return this == CHANNELS || this == POINTWISE;
    }
  }

  static final String QUANTISED = Messages.quantised("its weights are quantised");

  /**
   * The dense layer that starts at a node, if one does. A convolution must be vetted by the caller.
   */
  static @Nullable DenseNodes at(GraphIndex graph, int index) {
    NodeProto node = graph.node(index);
    String op = Protos.op(node);
    if (!Set.of("Gemm", "MatMul", "Conv").contains(op)) return quantised(graph, index);
    int slot = graph.constant(Protos.input(node, 1)) != null ? 1 : 0;
    Constant stored = graph.constant(Protos.input(node, slot));
    if (stored == null
        || graph.constant(Protos.input(node, 1 - slot)) != null
        || stored.size() == 0) return null;
    if (op.equals("Conv") ? slot == 0 || stored.shape().length < 3 : stored.shape().length != 2)
      return null;
    Kind kind = op.equals("Conv") ? Kind.CHANNELS : slot == 1 ? Kind.ROWS : Kind.COLUMNS;
    boolean transposed =
        kind == Kind.ROWS
            ? Protos.integer(node, "transB", 0) == 0
            : Protos.integer(node, "transA", 0) == 1;

    DenseNodes bare =
        new DenseNodes(
            index, kind, slot, stored, transposed, -1, 0, node.getOutput(0), obstacle(stored));
    if (!Protos.input(node, 2).isEmpty()) {
      Constant bias = graph.constant(node.getInput(2));
      if (bias != null
          && bias.values() != null
          && (kind == Kind.CHANNELS || bare.takes(bias, graph)))
        return bare.biased(index, 2, bare.output);
      return bare.as(
          kind,
          "what it adds is not one constant per neuron; export it with the addition as a node of its own");
    }
    List<Integer> readers = graph.consumers(bare.output);
    // What is added after a fixed map is a step of the layer that it belongs to.
    if (DenseFinder.isFixed(graph, index)
        || readers.size() != 1
        || graph.isOutput(bare.output)
        || !Protos.op(graph.node(readers.get(0))).equals("Add")) return bare;
    NodeProto add = graph.node(readers.get(0));
    int other = add.getInput(0).equals(bare.output) ? 1 : 0;
    Constant bias = graph.constant(add.getInput(other));
    return bias != null && bias.values() != null && bare.takes(bias, graph)
        ? bare.biased(readers.get(0), other, add.getOutput(0))
        : bare;
  }

  private static @Nullable DenseNodes quantised(GraphIndex graph, int index) {
    NodeProto node = graph.node(index);
    int slot =
        switch (node.getOpType()) {
          case "MatMulInteger", "DynamicQuantizeMatMul", "MatMulIntegerToFloat", "MatMulNBits" -> 1;
          case "QLinearMatMul", "QGemm" -> 3;
          default -> -1;
        };
    Constant stored = slot < 0 ? null : graph.constant(Protos.input(node, slot));
    if (stored == null) return null;
    if (stored.shape().length != 2)
      stored =
          stored.reshaped(new long[] {Protos.integer(node, "K", 1), Protos.integer(node, "N", 1)});
    boolean transposed = Protos.integer(node, "transB", 0) == 0;
    return new DenseNodes(
        index, Kind.ROWS, 1, stored, transposed, -1, 0, node.getOutput(0), QUANTISED);
  }

  private static @Nullable String obstacle(Constant weights) {
    if (weights.quantised()) return QUANTISED;
    if (weights.values() != null && Set.of(Protos.FLOAT, Protos.DOUBLE).contains(weights.type()))
      return null;
    return "its weights are neither float32 nor float64, so a rotation would lose too much to rounding; export the model in float32";
  }

  private DenseNodes biased(int adder, int slot, String sum) {
    return new DenseNodes(
        node, kind, weightSlot, stored, storedTransposed, adder, slot, sum, obstacle);
  }

  /** The same nodes as this kind of layer, with this obstacle unless they have one already. */
  DenseNodes as(Kind other, @Nullable String reason) {
    String first = obstacle == null ? reason : obstacle;
    return new DenseNodes(
        node, other, weightSlot, stored, storedTransposed, biasNode, biasSlot, output, first);
  }

  /** Whether W·x has a plain vector for x, so that no axis follows the neurons'. */
  boolean isVector(GraphIndex graph) {
    NodeProto product = graph.node(node);
    return kind == Kind.COLUMNS
        && product.getOpType().equals("MatMul")
        && graph.rank(product.getOutput(0)) == 1;
  }

  /**
   * Whether adding this constant adds one value to each neuron, and leaves the signal's layout
   * alone.
   */
  private boolean takes(Constant bias, GraphIndex graph) {
    if (kind.isConvolution() && bias.shape().length > stored.shape().length) return false;
    if (isVector(graph))
      return bias.shape().length <= 1 && (bias.size() == 1 || bias.size() == outputs());
    return bias.size() == 1 || bias.isPerNeuron(outputs(), trailingAxes());
  }

  int outputs() {
    return Math.toIntExact(stored.shape()[storedTransposed ? 1 : 0]);
  }

  int inputs() {
    return Math.toIntExact(stored.size() / outputs());
  }

  /** The node that gives Wx + b. */
  int lastNode() {
    return Math.max(node, biasNode);
  }

  /** How many axes follow the neurons' in the output. */
  int trailingAxes() {
    return kind.isConvolution() ? stored.shape().length - 2 : kind == Kind.COLUMNS ? 1 : 0;
  }

  String input(GraphIndex graph) {
    return graph.node(node).getInput(1 - weightSlot);
  }

  /** Whether the input has its features on the last axis but one. */
  boolean readsColumns(GraphIndex graph) {
    return !kind.isConvolution()
        && (kind == Kind.COLUMNS)
            != (Protos.integer(graph.node(node), kind == Kind.ROWS ? "transA" : "transB", 0) == 1);
  }

  /** How many axes follow the features' in the input, if it is read as rows. */
  int trailingInputAxes(GraphIndex graph) {
    if (kind == Kind.POINTWISE) return trailingAxes();
    return readsColumns(graph) ? 1 : 0;
  }

  DMatrixRMaj weights(GraphIndex graph) {
    double alpha = Protos.real(graph.node(node), "alpha");
    double[] values = stored.read();
    for (int i = 0; i < values.length; i++) values[i] *= alpha;
    return storedTransposed
        ? CommonOps_DDRM.transpose(DMatrixRMaj.wrap(inputs(), outputs(), values), null)
        : DMatrixRMaj.wrap(outputs(), inputs(), values);
  }

  Constant storedBias(GraphIndex graph) {
    return requireNonNull(graph.constant(graph.node(biasNode).getInput(biasSlot)));
  }

  double[] bias(GraphIndex graph) {
    double beta = Protos.real(graph.node(biasNode), "beta");
    double[] values = storedBias(graph).read();
    return IntStream.range(0, outputs())
        .mapToDouble(i -> beta * values[i % values.length])
        .toArray();
  }

  /** Weights in this node's layout, with alpha multiplied in. */
  TensorProto store(DMatrixRMaj weights) {
    DMatrixRMaj laidOut = storedTransposed ? CommonOps_DDRM.transpose(weights, null) : weights;
    return Protos.tensor("", stored.type(), shapeOf(laidOut), laidOut.data);
  }

  /**
   * That of a matrix as a node of this kind stores it. A convolution keeps its kernel for as many
   * inputs as its own, and is 1x1 for others.
   */
  long[] shapeOf(DMatrixRMaj matrix) {
    long[] shape = stored.shape().clone();
    if (!kind.isConvolution() || matrix.numCols != inputs()) {
      Arrays.fill(shape, 1);
      shape[1] = matrix.numCols;
    }
    shape[0] = matrix.numRows;
    return shape;
  }

  /** A bias in the shape of the stored one, which grows where that is one value for all. */
  TensorProto store(double[] bias, GraphIndex graph) {
    long[] shape = storedBias(graph).shape();
    if (Tensor.size(shape) != outputs()) shape = perNeuronShape(shape.length, graph);
    return Protos.tensor("", stored.type(), shape, bias);
  }

  /** The shape, of at least this rank, that broadcasts as one value for each neuron. */
  private long[] perNeuronShape(int rank, GraphIndex graph) {
    int trailing = isVector(graph) ? 0 : trailingAxes();
    long[] shape = LongStream.generate(() -> 1).limit(Math.max(rank, 1 + trailing)).toArray();
    shape[shape.length - 1 - trailing] = outputs();
    return shape;
  }

  /** The weights that are swapped in have alpha multiplied in. */
  GraphLayer inGraph(GraphIndex graph) {
    long[] shift = perNeuronShape(1, graph);
    NodeProto own = graph.node(node);
    BiFunction<NodeProto, String, NodeProto> swap =
        (any, name) ->
            any.equals(own) ? Protos.without(any, "alpha").setInput(weightSlot, name).build() : any;
    return new GraphLayer(
        swap, List.of(output), stored.type(), stored.shape(), storedTransposed, shift);
  }
}
