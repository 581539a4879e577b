package org.descrambler.internal.batches;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.api.Test;

class BatchesTest {
  private static final List<Batch> SORTED =
      List.of(
          new Batch(
              List.of(Tensor.of(IntStream.range(0, 1000).asDoubleStream().toArray(), 1000, 1))));

  private static double[] values(List<Batch> batches) {
    return batches.stream()
        .flatMapToDouble(batch -> Arrays.stream(batch.inputs().get(0).toDoubles()))
        .toArray();
  }

  @Test
  void aDrawComesFromAllOfSortedDataAndIsAlwaysTheSame() {
    List<Batch> drawn = Batches.drawn(SORTED, 128, 50);
    assertThat(drawn).extracting(Batch::rows).containsExactly(50, 50, 28);
    double[] values = values(drawn);
    assertThat(values)
        .doesNotHaveDuplicates()
        .containsExactly(values(Batches.drawn(SORTED, 128, 7)));
    assertThat(Arrays.stream(values).filter(value -> value >= 500).count()).isBetween(40L, 88L);
  }

  @Test
  void samplesThatAreAffordableAreAllKept() {
    assertThat(values(Batches.drawn(SORTED, 5000, 300))).containsExactly(values(SORTED));
  }
}
