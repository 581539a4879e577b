package org.descrambler.dl4j.internal;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.indexing.INDArrayIndex;
import org.nd4j.linalg.indexing.NDArrayIndex;

/** Samples from ND4J arrays, copied to the heap a batch at a time. */
public record ArraySamples(List<INDArray> features) implements SampleSource {
  @Override
  public String description() {
    return "ND4J arrays";
  }

  @Override
  public Cursor open(List<Input> inputs) {
    if (features.size() != inputs.size()
        || features.stream()
            .anyMatch(array -> array.rank() < 2 || array.size(0) != features.get(0).size(0)))
      throw new InputException(
          "The network takes %s inputs. Give one array for each, all with the same number of samples along the first axis.",
          inputs.size());
    long total = features.get(0).size(0);
    // ND4J gives an empty array for late rows of a strided view.
    List<INDArray> whole =
        WorkspaceIsolation.call(
            () -> features.stream().map(array -> array.isView() ? array.dup() : array).toList());
    return new Cursor() {
      private long done;

      @Override
      public @Nullable Batch next(int rows, int slot) {
        long first = done;
        done = Math.min(total, done + rows);
        if (first == total) return null;
        Stream<INDArray> parts = whole.stream().map(array -> rows(array, first, done));
        return new Batch(WorkspaceIsolation.call(() -> copy(parts.toList(), first)));
      }

      @Override
      public OptionalLong total() {
        return OptionalLong.of(total);
      }
    };
  }

  private static INDArray rows(INDArray array, long from, long to) {
    INDArrayIndex[] axes = new INDArrayIndex[array.rank()];
    Arrays.setAll(axes, axis -> axis == 0 ? NDArrayIndex.interval(from, to) : NDArrayIndex.all());
    return array.get(axes);
  }

  /** Copies a batch that starts at the given sample, and names the first row that is not finite. */
  static List<Tensor> copy(List<INDArray> arrays, long first) {
    List<Tensor> tensors = arrays.stream().map(NdArrays::tensor).toList();
    for (Tensor tensor : tensors) {
      for (int i = 0; i < tensor.size(); i++) {
        if (!Double.isFinite(tensor.get(i)))
          throw new InputException(
              "The samples have %s in row %s (counting from 1). Correct or remove that sample.",
              tensor.get(i), first + i / (tensor.size() / tensor.rows()) + 1);
      }
    }
    return tensors;
  }
}
