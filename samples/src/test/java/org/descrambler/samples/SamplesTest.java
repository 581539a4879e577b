package org.descrambler.samples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.Criteria;
import org.descrambler.GradientCheck;
import org.descrambler.TapResult;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.keras.KerasFixture;
import org.descrambler.spi.Criterion;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The short examples, and what every experiment does with bad input. */
class SamplesTest {
  @TempDir Path folder;

  @Test
  void theShortExamplesRun() throws IOException {
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    PrintStream out = new PrintStream(printed, true, StandardCharsets.UTF_8);
    Examples.inspect(Path.of("deernet/deernet.onnx"), out);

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

  @Test
  void badInputIsNamedAndNothingIsWritten() throws IOException {
    Path out = folder.resolve("out");
    Path text = Files.writeString(folder.resolve("notes.txt"), "1 2\n3 4\n");
    assertThat(Runs.printed(2, "deernet", "--traces", 0, "--out", out)).contains("from 1 up");
    assertThat(Runs.printed(2, "acoustic", folder, "--out", out))
        .contains("fewer than three WAV files");
    assertThat(Runs.printed(2, "acoustic", text, "--out", out)).contains("is no folder");
    assertThat(Runs.printed(2, "replica", text, "--out", out)).contains("is not a trace");
    assertThat(Runs.printed(2, "replica", "--network", "deernet/deernet.onnx", "--out", out))
        .contains("is no DL4J DEERNet");
    assertThat(Runs.printed(2, "beams", "--out", text)).contains("is a file");
    assertThat(Runs.printed(2, "claims", folder)).contains("numbers.txt is missing");
    Path flat =
        Files.write(
            folder.resolve("flat.txt"), IntStream.range(0, 20).mapToObj(i -> i + " 0").toList());
    assertThat(Runs.printed(2, "replica", flat, "--out", out)).contains("has a constant signal");
    Path trace =
        Files.write(
            folder.resolve("trace.txt"),
            IntStream.range(0, 20).mapToObj(i -> i + " " + Math.cos(i)).toList());
    assertThat(Runs.printed(2, "replica", trace, trace, "--out", out)).contains("the same name");
    Files.writeString(trace, "20 oops\n21 1\n", StandardOpenOption.APPEND);
    assertThat(Runs.printed(2, "replica", trace, "--out", out))
        .contains("oops", "two columns of numbers")
        .doesNotContain("--", "SampleFiles");
    Files.createDirectory(folder.resolve("epoch-2"));
    assertThat(Runs.printed(2, "emergence", "--out", folder)).contains("is from another run");
    assertThat(out).doesNotExist();
  }
}
