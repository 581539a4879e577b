package org.descrambler.onnx.internal;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.SparseTensorProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * A tensor whose value does not depend on the inputs.
 *
 * @param values reads a fresh row-major copy; null where the type is not float, double or int64
 * @param quantised whether it is produced by dequantising
 */
record Constant(int type, long[] shape, @Nullable Supplier<double[]> values, boolean quantised) {
  private static final Map<Integer, ElementType> READABLE =
      Map.of(
          Protos.FLOAT,
          ElementType.FLOAT32,
          Protos.DOUBLE,
          ElementType.FLOAT64,
          Protos.INT64,
          ElementType.INT64);

  static Constant of(TensorProto tensor, ExternalData external) {
    int type = tensor.getDataType();
    long[] shape = Protos.shape(tensor);
    if (Arrays.stream(shape).anyMatch(n -> n < 0))
      throw new IllegalArgumentException("A negative length");
    boolean readable = READABLE.containsKey(type);
    return new Constant(type, shape, readable ? () -> decode(tensor, external) : null, false);
  }

  /** Values that the runtime computed. */
  static Constant of(Tensor values) {
    int type = values.type() == ElementType.FLOAT64 ? Protos.DOUBLE : Protos.FLOAT;
    return new Constant(type, values.shape(), values::toDoubles, false);
  }

  /** A vector that an attribute lists. */
  static Constant of(int type, List<? extends Number> listed) {
    return new Constant(type, new long[] {listed.size()}, () -> doubles(listed), false);
  }

  private static double[] doubles(List<? extends Number> listed) {
    return listed.stream().mapToDouble(Number::doubleValue).toArray();
  }

  /** A sparse tensor, whose indices are either flat or a row of coordinates for each value. */
  static Constant of(SparseTensorProto sparse, ExternalData external) {
    long[] shape = sparse.getDimsList().stream().mapToLong(length -> length).toArray();
    Constant values = of(sparse.getValues(), external);
    Constant indices = of(sparse.getIndices(), external);
    if (values.values() == null || indices.values() == null)
      return new Constant(values.type(), shape, null, false);
    return new Constant(
        values.type(), shape, () -> scattered(values.read(), indices.read(), shape), false);
  }

  private static double[] scattered(double[] values, double[] indices, long[] shape) {
    Limits.checkMemory("A sparse tensor", 16 * Tensor.size(shape));
    double[] all = new double[Math.toIntExact(Tensor.size(shape))];
    int each = indices.length / Math.max(1, values.length);
    for (int i = 0; i < values.length; i++) {
      long place = 0;
      for (int axis = 0; axis < Math.min(each, shape.length); axis++)
        place = place * shape[axis] + (long) indices[i * each + axis];
      if (place < 0 || place >= all.length)
        throw new InputException(
            "A sparse tensor of the model has an index outside its shape. Export the model again.");
      all[(int) place] = values[i];
    }
    return all;
  }

  /** The values are kept only where they can be cast exactly as the runtime would. */
  Constant cast(int to) {
    if (values == null || to == type || to == Protos.DOUBLE)
      return new Constant(to, shape, values, quantised);
    Supplier<double[]> rounded = () -> Arrays.stream(read()).map(value -> (float) value).toArray();
    return new Constant(to, shape, to == Protos.FLOAT ? rounded : null, quantised);
  }

  private static double[] decode(TensorProto tensor, ExternalData external) {
    int type = tensor.getDataType();
    long size = Tensor.size(Protos.shape(tensor));
    double[] values;
    if (tensor.hasRawData() || ExternalData.isExternal(tensor)) {
      ElementType element = requireNonNull(READABLE.get(type));
      ByteBuffer bytes = external.bytes(tensor).order(ByteOrder.LITTLE_ENDIAN);
      values = Tensor.of(bytes, element, bytes.remaining() / element.bytes()).toDoubles();
    } else {
      List<? extends Number> typed = tensor.getInt64DataList();
      if (type == Protos.FLOAT) typed = tensor.getFloatDataList();
      if (type == Protos.DOUBLE) typed = tensor.getDoubleDataList();
      values = doubles(typed);
    }
    if (values.length != size)
      throw new InputException(
          "The tensor \"%s\" has %s values, but its shape needs %s. Export the model again.",
          tensor.getName(), values.length, size);
    return values;
  }

  long size() {
    return Tensor.size(shape);
  }

  double[] read() {
    return requireNonNull(values).get();
  }

  Constant reshaped(long[] newShape) {
    return new Constant(type, newShape, values, quantised);
  }

  /** A matrix, transposed. */
  Constant transposed() {
    Supplier<double[]> turned =
        () ->
            CommonOps_DDRM.transpose(DMatrixRMaj.wrap((int) shape[0], (int) shape[1], read()), null)
                .data;
    return new Constant(
        type, new long[] {shape[1], shape[0]}, values == null ? null : turned, quantised);
  }

  /** Whether it broadcasts as one value per neuron, with that many axes after the neurons'. */
  boolean isPerNeuron(int neurons, int trailingAxes) {
    return size() == neurons
        && shape.length > trailingAxes
        && shape[shape.length - 1 - trailingAxes] == neurons;
  }
}
