package org.descrambler.dl4j.internal;

import java.util.Arrays;
import java.util.List;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;

/** Copies between ND4J's native arrays and the heap. */
final class NdArrays {
  private NdArrays() {}

  /** A row-major copy, which outlives any workspace. */
  static Tensor tensor(INDArray array) {
    INDArray ordered = array.dup('c');
    Tensor tensor =
        array.dataType() == DataType.FLOAT
            ? Tensor.of(ordered.data().asNioFloat().slice(0, (int) array.length()), array.shape())
                .copy()
            : Tensor.of(ordered.data().asDouble(), array.shape());
    release(ordered);
    return tensor;
  }

  static List<Tensor> tensors(INDArray[] arrays) {
    return Arrays.stream(arrays).map(NdArrays::tensor).toList();
  }

  static INDArray array(Tensor tensor, DataType type) {
    INDArray array =
        Nd4j.createUninitialized(
            type == DataType.DOUBLE ? type : DataType.FLOAT, tensor.shape(), 'c');
    if (type == DataType.DOUBLE) array.data().setData(tensor.toDoubles());
    else array.data().setData((float[]) tensor.copy(ElementType.FLOAT32).buffer().array());
    return array;
  }

  /** DL4J keeps weights inputs x outputs. */
  static DMatrixRMaj matrix(INDArray weights) {
    return DMatrixRMaj.wrap(
        weights.columns(), weights.rows(), tensor(weights.transpose()).toDoubles());
  }

  static void assign(INDArray weights, DMatrixRMaj matrix) {
    assign(weights.transpose(), matrix.data);
  }

  static void assign(INDArray target, double[] rowMajor) {
    INDArray source = array(Tensor.of(rowMajor, target.shape()), target.dataType());
    target.assign(source);
    release(source);
  }

  /** Frees an array now, instead of at some later garbage collection. */
  static void release(@Nullable INDArray array) {
    if (array != null && !array.wasClosed() && array.closeable()) array.close();
  }
}
