package org.descrambler.samples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sound.sampled.AudioFileFormat;
import javax.sound.sampled.AudioFormat;
import javax.sound.sampled.AudioInputStream;
import javax.sound.sampled.AudioSystem;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.GradientCheck;
import org.descrambler.TapResult;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.keras.KerasFixture;
import org.descrambler.spi.Criterion;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import picocli.CommandLine;

/** Every sample, at a small size. */
class SamplesTest {
  @TempDir Path folder;

  private Map<String, Double> run(Experiment experiment, String options, String... more) {
    assertThat(
            new CommandLine(experiment)
                .execute(
                    Stream.of(options.split(" "), new String[] {"--out", folder.toString()}, more)
                        .flatMap(Arrays::stream)
                        .toArray(String[]::new)))
        .isZero();
    return experiment.numbers;
  }

  @Property(tries = 60, seed = "1")
  void theKernelEqualsItsIntegral(
      @ForAll @DoubleRange(min = 1.5, max = 8) double distance,
      @ForAll @DoubleRange(max = 2) double time) {
    double phase = 2 * Math.PI * 52.04 / Math.pow(distance, 3) * time;
    int n = 40_000;
    double simpson =
        IntStream.rangeClosed(0, n)
                .mapToDouble(
                    i ->
                        (i == 0 || i == n ? 1 : 2 + 2 * (i % 2))
                            * Math.cos((3.0 * i * i / n / n - 1) * phase))
                .sum()
            / (3 * n);
    assertThat(DeerKernel.at(distance, time)).isCloseTo(simpson, within(1e-7));
  }

  @Test
  void theFiltersPassAndStopTheirBands() {
    FirFilter lowPass = FirFilter.design(32, 0.01, 0.3);
    FirFilter notch = FirFilter.design(256, 0.008, 0.001);
    assertThat(
            new double[] {lowPass.gain(0.005), lowPass.gain(0.4), notch.gain(0), notch.gain(0.1)})
        .containsExactly(new double[] {1, 0, 0, 1}, within(0.03));
  }

  @Test
  void theTwoLayerNetworkLearnsALowPassAndItsReplicaFindsAKnownDistance() throws IOException {
    Map<String, Double> numbers = run(new TwoLayerDeerNet(), "--traces 8000 --epochs 40");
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
        run(new Replica(), "--traces 8000", "--network", network.toString(), trace.toString());
    assertThat(numbers.get("replica R2")).isGreaterThan(0.3);
    for (String method : List.of("network", "replica"))
      assertThat(numbers.get("known, " + method + "'s main distance in nm"))
          .isCloseTo(4, within(0.35));
  }

  @Test
  void theThreeLayerNetworkIsTappedOnBothSidesAndRepeats() {
    Map<String, Double> numbers = run(new ThreeLayerDeerNet(), "--traces 4000 --epochs 40");
    assertThat(numbers.get("held-out R2")).isGreaterThan(0.2);
    assertThat(folder.resolve("2-fc2-pre/sine-phase.png")).exists();
    assertThat(run(new ThreeLayerDeerNet(), "--traces 4000 --epochs 40")).isEqualTo(numbers);
  }

  @Test
  void theAcousticFilterReducesNoiseAndGainsADiagonal() throws IOException {
    for (int file = 0; file < 10; file++) {
      ByteBuffer sound = ByteBuffer.allocate(64_000).order(ByteOrder.LITTLE_ENDIAN);
      for (int i = 0; i < 32_000; i++)
        sound.putShort((short) (8000 * Math.sin(i * (0.2 + 0.05 * ((i / 2000 + file) % 7)))));
      AudioSystem.write(
          new AudioInputStream(
              new ByteArrayInputStream(sound.array()),
              new AudioFormat(8000, 16, 1, true, false),
              32_000),
          AudioFileFormat.Type.WAVE,
          folder.resolve(file + ".wav").toFile());
    }
    Map<String, Double> numbers =
        run(new AcousticFilter(), "--width 48 --epochs 15 --blocks 4000", folder.toString());
    assertThat(numbers.get("held-out noise reduction in dB")).isGreaterThan(2);
    assertThat(numbers.get("gap to the bound")).isLessThan(1e-6);
    assertThat(numbers.get("share on the diagonal")).isGreaterThan(10.0 / 1032);
  }

  @Test
  void theShortExamplesRun() throws IOException {
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    PrintStream out = new PrintStream(printed, true, StandardCharsets.UTF_8);
    Examples.inspect(Path.of("deernet/deernet.onnx"), out);
    Examples.explain(
        Path.of("deernet/deernet.onnx"),
        Path.of("deernet/traces.npy"),
        folder.resolve("explained"));
    assertThat(folder.resolve("explained/1-fc1-pre/picture.png")).exists();
    Examples.export(
        KerasFixture.write(Mlp.random(1, "tanh", 256, 8, 2), folder.resolve("m.h5")),
        Path.of("deernet/traces.npy"),
        folder,
        out);
    assertThat(printed.toString(StandardCharsets.UTF_8))
        .contains("fc1: 256 -> 80, tanh", "m.descrambled.h5");
    assertThat(TrainingHook.train(folder).getLayerNames())
        .containsExactly("fc1", "fc2_rotate", "fc2");
    assertThat(List.of("final/report.html", "with-history/1-fc1-pre/history.png"))
        .allMatch(name -> Files.exists(folder.resolve(name)));
  }

  @Test
  void thePlugInIsFoundByNameAndRecoversSparseWeights() {
    Criterion plugIn = Criteria.named("sparse-weights");
    assertThat(GradientCheck.error(plugIn, 6, 1)).isLessThan(1e-5);
    Mlp mlp = Mlp.random(1, "tanh", 5, 5, 2);
    TapResult tap =
        ToyFormat.open(mlp.with(0, mlp.layers().get(0).with(Mlp.rotation(5, 1))))
            .criterion(plugIn)
            .run()
            .taps()
            .get(0);
    assertThat(tap.after()).isCloseTo(5, within(1e-9));
  }
}
