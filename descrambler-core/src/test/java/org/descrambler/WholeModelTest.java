package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.SpillStore;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Many layers at once: in passes, side by side, and with results on disk. */
class WholeModelTest {
  private static final Descrambler MODEL =
      ToyFormat.open(Mlp.random(3, "tanh", 6, 20, 7, 30, 9, 4));

  @TempDir Path folder;

  @Test
  void tapsSideBySideGiveWhatTheyGiveInTurn() {
    List<TapResult> together = MODEL.threads(4).explain(Samples.noise(500, 1)).taps();
    List<TapResult> inTurn = MODEL.threads(1).explain(Samples.noise(500, 1)).taps();
    for (int i = 0; i < inTurn.size(); i++)
      assertThat(together.get(i).rotation().data)
          .containsExactly(inTurn.get(i).rotation().data, within(1e-9));
  }

  @Test
  void progressNamesEachLayerAndCountsAWideOneForMore() {
    Map<String, Long> reached = new ConcurrentHashMap<>();
    Monitor watching =
        new Monitor() {
          @Override
          public void progress(String stage, long done, long total) {
            reached.putIfAbsent(stage, done);
          }
        };
    MODEL.threads(1).monitor(watching).run().save(folder);
    for (String verb : List.of("Solving ", "Testing ")) {
      List<Long> done = MODEL.taps().stream().map(tap -> reached.get(verb + tap)).toList();
      assertThat(done).doesNotContainNull().isSorted().startsWith(0L);
      // The second layer has 7 neurons, and the third has 30.
      assertThat(done.get(3) - done.get(2)).isGreaterThan(10 * (done.get(2) - done.get(1)));
    }
  }

  @Test
  void theCostCountsAFixedMapForEachRotationAndNoneForAPermutation() {
    int weights = 6 * 20 + 20 * 7 + 7 * 30 + 30 * 9 + 9 * 4;
    assertThat(MODEL.run().cost())
        .isEqualTo(new Cost(weights + 20 + 7 + 30 + 9 + 4, weights, 400 + 49 + 900 + 81));
    assertThat(MODEL.group(Group.PERMUTATION).explain(Samples.noise(200, 1)).cost().added())
        .isZero();
    assertThat(new Cost(2_000_000, 2_000_000, 3_000_000).toString())
        .contains("5,000,000 parameters", "--group permutation");
    assertThat(new Cost(2000, 2000, 3000).toString()).doesNotContain("--group");
  }

  @Test
  void aSpillStoreOnDiskGivesBackWhatWasPutThere() {
    SpillStore store = new SpillStore(true);
    IntFunction<DMatrixRMaj> matrix =
        n -> Matrices.of(1 + 9 * n, 300, (i, j) -> n + i * Math.PI / (j + 1));
    List<Supplier<DMatrixRMaj>> kept =
        IntStream.range(0, 40).mapToObj(matrix).map(store::put).toList();
    for (int n = 39; n >= 0; n--)
      assertThat(Arrays.equals(kept.get(n).get().data, matrix.apply(n).data)).isTrue();
  }

  @Test
  @Tag("slow")
  void anOppositeSideTooWideForItsMomentsIsStillMatched() {
    Descrambler wide = ToyFormat.open(Mlp.random(5, "tanh", 8, 1100, 12, 3)).tap(Side.PRE);
    Result result = wide.explain(Samples.noise(600, 1));
    // The first layer's post tap matches the same signal, from its full moments.
    DMatrixRMaj p =
        wide.layer(1)
            .tap(Side.POST)
            .control(false)
            .explain(Samples.noise(600, 1))
            .taps()
            .get(0)
            .rotation();
    TapResult second = result.taps().get(1);
    DMatrixRMaj expected =
        Matrices.resized(Backends.algebra().multiply(second.weights(), false, p, true), 3, 3);
    assertThat(second.picture().weights().data).containsExactly(expected.data, within(1e-6));
    assertThat(Matrices.energy(second.bothSides().orElseThrow().weights()))
        .isCloseTo(Matrices.energy(second.weights()), within(1e-8));
  }

  @Test
  void layersSkippedForOneReasonShareANote() {
    Result result =
        ToyFormat.open(Mlp.random(3, "tanh", 6, 20, 7, 9, 9, 4))
            .criterion(Criteria.smoothness().with("grid", "4x5"))
            .run(Samples.noise(100, 1));
    assertThat(result.skipped()).hasSize(3);
    List<Tap> taps = List.copyOf(result.skipped().keySet());
    assertThat(result.notes())
        .filteredOn(note -> note.startsWith("Skipped"))
        .hasSize(2)
        .anyMatch(note -> note.startsWith("Skipped " + taps.get(1) + ", " + taps.get(2) + ": "));
  }

  @Test
  void progressMovesWithinTheTestsOfOneLayerAndWithinTheResponse() {
    Map<String, TreeSet<Double>> shares = new HashMap<>();
    Monitor watching =
        new Monitor() {
          @Override
          public void progress(String stage, long done, long total) {
            if (total > 0)
              shares
                  .computeIfAbsent(stage.split(" ")[0], key -> new TreeSet<>())
                  .add((double) done / total);
          }
        };
    ToyFormat.open(Mlp.random(3, "tanh", 100, 60, 4))
        .threads(1)
        .monitor(watching)
        .explain(Samples.noise(100, 1));
    for (String verb : List.of("Testing", "Measuring"))
      assertThat(shares.get(verb))
          .hasSizeGreaterThan(3)
          .allMatch(share -> share >= 0 && share <= 1);
  }
}
