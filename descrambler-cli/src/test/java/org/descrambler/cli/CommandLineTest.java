package org.descrambler.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.descrambler.Criteria;
import org.descrambler.contract.Mlp;
import org.descrambler.data.Npy;
import org.descrambler.dl4j.Dl4jFixture;
import org.descrambler.keras.KerasFixture;
import org.descrambler.onnx.OnnxFixture;
import org.descrambler.spi.Criterion;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandLineTest {
  private static final Mlp MLP = Mlp.random(1, "tanh", 5, 8, 3);

  @TempDir Path folder;
  private Path model;
  private Path data;
  private Path out;

  @BeforeEach
  void writeInputs() throws IOException {
    folder = Files.createDirectory(folder.resolve("my files"));
    model = OnnxFixture.write(MLP, false, folder.resolve("net.onnx"));
    data = folder.resolve("x.npy");
    out = folder.resolve("out");
    Npy.write(Mlp.gaussian(60, 5, 1, 1), data);
  }

  private JsonObject firstTap() throws IOException {
    return Json.read(out.resolve("result.json")).getAsJsonArray("taps").get(0).getAsJsonObject();
  }

  private void assertRefused(String message, Object... arguments) {
    Cli result = Cli.run(Stream.concat(Stream.of(arguments), Stream.of("--out", out)).toArray());
    assertThat(result.code()).as(result.err()).isEqualTo(2);
    assertThat(result.err()).startsWith("error: ").contains(message).hasLineCount(1);
    assertThat(result.out()).isEmpty();
    assertThat(out).doesNotExist();
  }

  @Test
  void runsAndVerifies() {
    Cli run = Cli.run("run", model, "--data", data, "--out", out);
    assertThat(run.out())
        .contains(
            "fc1 (pre): roughness",
            "Equivalence: max error",
            "Report: " + out.resolve("report.html"));
    assertThat(run.err()).isEmpty();
    assertThat(Cli.run("verify", model, out.resolve("net.descrambled.onnx"), "--data", data).code())
        .isZero();
  }

  @Test
  void verifyGivesThreeForAnotherFunction() throws IOException {
    assertThat(
            Cli.run(
                    "verify",
                    model,
                    OnnxFixture.write(
                        Mlp.random(2, "tanh", 5, 8, 3), false, folder.resolve("other.onnx")))
                .code())
        .isEqualTo(3);
  }

  @Test
  void theThreeFormatsAreFoundByContentAndGiveOnePicture() throws IOException {
    Cli.run("run", model, "--data", data, "--out", out, "--no-report");
    double after = firstTap().get("after").getAsDouble();
    DMatrixRMaj picture = Npy.readMatrix(out.resolve("1-fc1-pre/weights.npy"));
    for (Path other :
        List.of(
            Dl4jFixture.write(MLP, folder.resolve("dl4j.onnx")),
            KerasFixture.write(MLP, folder.resolve("keras.zip")))) {
      assertThat(Cli.run("run", other, "--data", data, "--out", out, "--no-report").code())
          .isZero();
      assertThat(firstTap().get("after").getAsDouble()).isCloseTo(after, withinPercentage(1e-6));
      assertThat(Mlp.distance(Npy.readMatrix(out.resolve("1-fc1-pre/weights.npy")), picture))
          .isLessThan(1e-9);
      assertThat(Cli.run("verify", model, other).code()).isZero();
      assertThat(Cli.run("compare", model, other, "--data", data, "--out", out).out())
          .contains("similarity 1.000");
    }
  }

  @Test
  void everyCriterionRunsInEveryFormat() throws IOException {
    for (Path file :
        List.of(
            model,
            Dl4jFixture.write(MLP, folder.resolve("m.zip")),
            KerasFixture.write(MLP, folder.resolve("m.h5")))) {
      for (Criterion criterion : Criteria.all()) {
        Cli result =
            Cli.run(
                "run",
                file,
                "--data",
                data,
                "--out",
                out,
                "--no-report",
                "--tap",
                "both",
                "--criterion",
                criterion.name(),
                "--max-iterations",
                20);
        assertThat(result.code()).as(result.err()).isZero();
        assertThat(firstTap().get("after").getAsDouble() > firstTap().get("before").getAsDouble())
            .as(criterion.name())
            .isEqualTo(criterion.goal() == Criterion.Goal.MAXIMISE);
      }
    }
  }

  @Test
  void badInputGetsOneMessageAndLeavesNothing() throws IOException {
    assertRefused("1 fc1, 2 fc2", "run", model, "--layer", "dense");
    assertRefused(
        "2 columns, but input \"x\" takes 5",
        "run",
        model,
        "--data",
        Files.writeString(folder.resolve("narrow.csv"), "7,2\n3,4\n"));
    assertRefused(
        "row 2",
        "run",
        model,
        "--data",
        Files.writeString(folder.resolve("nan.csv"), "7,2,3,4,5\n1,2,nan,4,5\n"));
    assertRefused("does not exist", "run", model, "--data", folder.resolve("absent.npy"));
    assertRefused(
        "no exact solver",
        "run",
        model,
        "--criterion",
        "entropy",
        "--solver",
        "exact",
        "--data",
        folder.resolve("absent.npy"));
    assertRefused("descramble run --help", "run", model, "--tap", "sideways");
    assertRefused("not a model", "run", data);
    for (Path file :
        List.of(
            model,
            Dl4jFixture.write(MLP, folder.resolve("m.zip")),
            KerasFixture.write(MLP, folder.resolve("m.h5")))) {
      assertRefused(
          "truncated", "run", Files.write(file, Arrays.copyOf(Files.readAllBytes(file), 200)));
    }
  }

  @Test
  void inspectListsLayersAndReasons() {
    assertThat(Cli.run("inspect", model).out())
        .containsPattern("1 +fc1 +5 +8 +tanh +pre, post")
        .contains("skipped: an output layer");
    assertThat(
            Json.parse(Cli.run("inspect", model, "--json").out(), "inspect")
                .getAsJsonArray("layers"))
        .hasSize(2);
  }

  @Test
  void momentsMergeAndSolveAndRotationsApplyAgain() throws IOException {
    Cli.run("run", model, "--data", data, "--data", data, "--out", out, "--no-report");
    double expected = firstTap().get("after").getAsDouble();
    Path part = folder.resolve("part.npz");
    Cli.run("moments", model, "--data", data, "--out", part);
    assertThat(Cli.run("merge", part, part, "--out", folder.resolve("both.npz")).out())
        .contains("120 samples");
    assertThat(
            Cli.run(
                    "run",
                    model,
                    "--moments",
                    folder.resolve("both.npz"),
                    "--out",
                    out,
                    "--no-report")
                .code())
        .isZero();
    assertThat(firstTap().get("after").getAsDouble()).isCloseTo(expected, withinPercentage(1e-9));
    assertThat(Cli.run("apply", model, out, "--out", folder.resolve("again"), "--no-report").out())
        .contains("saved rotation");
    assertThat(
            Cli.run(
                    "run",
                    model,
                    "--data",
                    data,
                    "--solver",
                    "cayley",
                    "--initial",
                    out.resolve("1-fc1-pre/P.npy"),
                    "--max-iterations",
                    2,
                    "--out",
                    out,
                    "--no-report")
                .code())
        .isZero();
    assertThat(firstTap().get("gap").getAsDouble()).isLessThan(1e-9);
  }

  @Test
  void readsStandardInputAndDrawsProgressOnlyOnATerminal() throws IOException {
    Cli result =
        Cli.with(
            Files.newInputStream(data),
            true,
            "run",
            model,
            "--data",
            "-",
            "--out",
            out,
            "--no-report");
    assertThat(result.code()).isZero();
    assertThat(result.err()).contains("\rReading samples [").endsWith("\r");
  }

  @ParameterizedTest
  @ValueSource(strings = {"de-DE", "tr-TR", "ar-EG"})
  void givesTheSameOutputInAnyLocale(String tag) throws IOException {
    Object[] arguments = {
      "run",
      model,
      "--data",
      data,
      "--out",
      out,
      "--group",
      "rotation",
      "--criterion",
      "periodicity",
      "--next-weight",
      "0.5"
    };
    String expected = Cli.run(arguments).out() + Files.readString(out.resolve("result.json"));
    Locale usual = Locale.getDefault();
    Locale.setDefault(Locale.forLanguageTag(tag));
    try {
      assertThat(Cli.run(arguments).out() + Files.readString(out.resolve("result.json")))
          .isEqualTo(expected);
    } finally {
      Locale.setDefault(usual);
    }
  }

  @Test
  void helpsAndCompletes() {
    assertThat(Cli.run("--version").out()).matches("descramble \\d+\\.\\d+\\.\\d+\\s*");
    assertThat(Cli.run("run", "--help").out()).contains("--next-weight", "diagonal-norm");
    assertThat(Cli.run("completion").out()).contains("complete -F", "--criterion");
    assertThat(Cli.run().code()).isEqualTo(2);
  }
}
