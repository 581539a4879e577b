package org.descrambler.samples.internal.replica;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.Descrambler;
import org.descrambler.data.Samples;
import org.descrambler.samples.Runs;
import org.descrambler.samples.internal.deer.DeerKernel;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReplicaTest {
  @TempDir Path folder;

  @Test
  void theFiltersPassAndStopTheirBands() {
    FirFilter lowPass = FirFilter.design(32, 0.01, 0.3);
    FirFilter notch = FirFilter.design(256, 0.008, 0.001);
    assertThat(
            new double[] {lowPass.gain(0.005), lowPass.gain(0.4), notch.gain(0), notch.gain(0.1)})
        .containsExactly(new double[] {1, 0, 0, 1}, within(0.03));
  }

  @Test
  @Tag("slow")
  void theTwoLayerNetworkLearnsALowPassAndItsReplicasFindAKnownDistance() throws IOException {
    Map<String, Double> numbers = Runs.numbers(folder, "deernet --traces 8000 --epochs 40");
    assertThat(numbers.get("held-out R2")).isGreaterThan(0.4);
    assertThat(numbers.get("share of response up to 16 cycles"))
        .isGreaterThan(3 * numbers.get("share of response up to 16 cycles, control"));
    Path network = folder.resolve("model.descrambled.zip");
    assertThat(
            Descrambler.open(folder.resolve("deernet.onnx"))
                .verify(Descrambler.open(network), Samples.from(folder.resolve("traces.npy")))
                .equivalent())
        .isTrue();

    // A 4 µs trace of distances around 4 nm, so that the grid must be rescaled.
    Path trace =
        Files.write(
            folder.resolve("known.dat"),
            IntStream.range(0, 400)
                .mapToObj(
                    i ->
                        i / 100.0
                            + " "
                            + (0.7
                                    + 0.3
                                        * IntStream.rangeClosed(-20, 20)
                                            .mapToDouble(
                                                k -> DeerKernel.at(4 + k / 60.0, i / 100.0))
                                            .average()
                                            .orElseThrow())
                                * Math.exp(-i / 2000.0))
                .toList());
    numbers =
        Runs.numbers(folder.resolve("replica"), "replica --traces 8000 --network", network, trace);
    assertThat(numbers.get("replica R2")).isGreaterThan(0.65);
    assertThat(numbers.get("our replica R2"))
        .isGreaterThan(0.8)
        .isGreaterThan(numbers.get("our replica after 1 passes R2"));
    assertThat(folder.resolve("replica/replica-steps.png")).exists();
    assertThat(numbers.get("true background R2")).isGreaterThan(numbers.get("our replica R2"));
    for (String method : List.of("network", "replica", "our replica"))
      assertThat(numbers.get("known, " + method + "'s main distance in nm"))
          .isCloseTo(4, within(0.35));
  }
}
