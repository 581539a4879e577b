package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.Mutations;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.statistics.MomentAccumulator;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class MomentsTest {
  private static final Descrambler MODEL =
      ToyFormat.open(Mlp.random(1, "tanh", 5, 8, 6, 2)).tap(Side.PRE, Side.POST).report(false);

  private static void assertSame(Result actual, Result expected) {
    assertThat(actual.taps()).hasSameSizeAs(expected.taps());
    for (int i = 0; i < expected.taps().size(); i++) {
      assertThat(actual.taps().get(i).after())
          .isCloseTo(expected.taps().get(i).after(), withinPercentage(1e-8));
      assertThat(actual.taps().get(i).control().orElseThrow().shuffled())
          .isCloseTo(
              expected.taps().get(i).control().orElseThrow().shuffled(), withinPercentage(1e-8));
      assertThat(Mlp.distance(actual.taps().get(i).weights(), expected.taps().get(i).weights()))
          .isLessThan(1e-8);
    }
  }

  @Property(tries = 15, seed = "7")
  void partsMergeToTheWhole(@ForAll @IntRange(min = 1, max = 99) int cut) {
    DMatrixRMaj x = Mlp.gaussian(100, 5, 1, 1);
    Moments second =
        Moments.fromBytes(MODEL.gather(Mlp.samples(Matrices.rows(x, cut, 100))).toBytes());
    assertSame(
        MODEL.solve(second.merge(MODEL.gather(Mlp.samples(Matrices.rows(x, 0, cut))))),
        MODEL.run(Mlp.samples(x)));
  }

  @Test
  void oneFileServesManyCriteriaAndExports(@TempDir Path folder) {
    MODEL.gather(Samples.noise(90, 1)).save(folder.resolve("m.npz"));
    Descrambler local = MODEL.criterion(Criteria.locality());
    Result result = local.solve(Moments.load(folder.resolve("m.npz")));
    assertSame(result, local.run(Samples.noise(90, 1)));
    assertThat(result.save(folder).equivalence().samples()).isEqualTo(90);
  }

  @Test
  void refusesAnotherModelOtherTapsAndOtherFiles(@TempDir Path folder) throws IOException {
    Moments moments = MODEL.gather(Samples.noise(20, 1));
    Descrambler other = ToyFormat.open(Mlp.random(2, "tanh", 5, 8, 6, 2));
    assertThatThrownBy(() -> other.solve(moments)).hasMessageContaining("another model");
    assertThatThrownBy(() -> ToyFormat.open(Mlp.random(1, "relu", 5, 8, 6, 2)).solve(moments))
        .hasMessageContaining("another model");
    assertThatThrownBy(() -> moments.merge(other.gather(Samples.noise(20, 1))))
        .hasMessageContaining("different models");
    assertThatThrownBy(() -> moments.merge(MODEL.layer(1).gather(Samples.noise(20, 1))))
        .hasMessageContaining("different signals");
    assertThatThrownBy(() -> MODEL.criterion(Criteria.entropy()).solve(moments))
        .hasMessageContaining("run(samples)");
    Path mine = Files.writeString(folder.resolve("mine.npz"), "mine");
    assertThatThrownBy(() -> moments.save(mine)).hasMessageContaining("not replaced");
    assertThat(mine).hasContent("mine");
  }

  @Test
  void damagedFilesGetAClearError(@TempDir Path folder) throws IOException {
    MODEL.gather(Samples.noise(20, 1)).save(folder.resolve("m.npz"));
    assertThat(
            Mutations.refusals(
                folder.resolve("m.npz"), 150, file -> MODEL.solve(Moments.load(file))))
        .isPositive();
  }

  @Test
  void severalWorkersAgreeWithOneAndRepeatBitForBit() {
    Result parallel = MODEL.threads(3).run(Samples.noise(20_000, 1));
    assertSame(parallel, MODEL.threads(1).run(Samples.noise(20_000, 1)));
    assertThat(MODEL.threads(3).run(Samples.noise(20_000, 1)).taps().get(2).rotation().data)
        .isEqualTo(parallel.taps().get(2).rotation().data);
  }

  @Test
  @Timeout(60)
  void aBadRowStopsAllWorkers() {
    DMatrixRMaj x = Mlp.gaussian(20_000, 5, 1, 1);
    x.set(12_344, 2, Double.NaN);
    assertThatThrownBy(() -> MODEL.threads(3).run(Mlp.samples(x)))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("NaN in row 12345");
  }

  @Test
  void aLargeOffsetDoesNotSwampTheVariance() {
    try (MomentAccumulator sums = new MomentAccumulator(1)) {
      for (int i = 0; i < 10; i++) sums.add(Tensor.of(new double[] {1e9 - 1, 1e9 + 1}, 2, 1));
      assertThat(sums.moments().second(true).get(0)).isCloseTo(1, within(1e-12));
    }
  }
}
