package org.descrambler.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.contract.Mlp;
import org.descrambler.data.Npy;
import org.descrambler.data.SampleFiles;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.onnx.OnnxFixture;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ExplainTest {
  private static final Mlp MLP = Mlp.random(1, "tanh", 5, 8, 3);
  @TempDir Path folder;
  private Path model;
  private Path data;
  private Path out;

  @BeforeEach
  void writeInputs() throws IOException {
    model = OnnxFixture.write(MLP, false, folder.resolve("net.onnx"));
    data = array("x.npy", Mlp.gaussian(60, 5, 1, 1));
    out = folder.resolve("out");
  }

  private Path array(String name, DMatrixRMaj values) throws IOException {
    Npy.write(values, folder.resolve(name));
    return folder.resolve(name);
  }

  private Cli explain(Object... flags) {
    return Cli.run(
        Stream.concat(
                Stream.of("explain", model, "--out", out, "--effort", 0, "--verbose"),
                Stream.of(flags))
            .toArray());
  }

  @Test
  void seeksEquationsByDefaultAndEquationNeedsData() throws IOException {
    Path linear =
        OnnxFixture.write(Mlp.random(1, "linear", 5, 8, 1), false, folder.resolve("sum.onnx"));

    assertThat(Cli.run("explain", linear, "--data", data, "--out", out).out())
        .contains("This follows the model closely.");

    assertThat(Json.list(Json.read(out.resolve("equation.json")).get("equations"))).hasSize(1);
    assertThat(out.toFile().list())
        .contains("equation.py", "Equation.java", "equation.c", "equation.tex", "equation.xlsx");
    assertThat(Cli.run("equation", linear).err()).contains("Pass some with --data");
  }

  private double after() throws IOException {
    return Json.read(out.resolve("result.json"))
        .getAsJsonArray("taps")
        .get(0)
        .getAsJsonObject()
        .get("after")
        .getAsDouble();
  }

  private void assertRefused(String message, Object... flags) {
    Cli result = explain(flags);
    assertThat(result.code()).as(result.err()).isEqualTo(2);
    assertThat(result.err()).startsWith("error: ").contains(message).hasLineCount(1);
    assertThat(out).doesNotExist();
  }

  @Test
  void writesOnePageAndOnePictureForEachTap() {
    assertThat(explain("--data", data, "--input-axis", "time (s)=0:2").out())
        .contains(
            "Input x: 5 values along time (s), from 0 to 2",
            "inferred",
            "fc1 (pre): match",
            "predict the output");
    assertThat(out.toFile().list())
        .filteredOn(name -> !name.startsWith("variable-"))
        .containsExactlyInAnyOrder(
            "net.descrambled.onnx",
            "result.json",
            "report.html",
            "1-fc1-pre",
            "response.npy",
            "response.png",
            "importance.png");
    assertThat(out.resolve("1-fc1-pre").toFile().list())
        .containsExactlyInAnyOrder("P.npy", "weights.npy", "picture.png");
    explain("--data", data, "--report", "full");
    assertThat(out.resolve("1-fc1-pre").toFile().list()).contains("spectrum.png", "picture.npy");
    explain("--data", data, "--report", "none");
    assertThat(out.resolve("report.html")).doesNotExist();
  }

  @Test
  void isRunWithOtherDefaultsAndWorksFromMomentsAndSavedRotations() throws IOException {
    Path targets = array("y.npy", Mlp.gaussian(60, 2, 1, 2));
    Path moments = folder.resolve("m.npz");
    Cli.run("moments", model, "--data", data, "--target", targets, "--out", moments);
    for (String to : List.of("to=output", "to=input", "to=target")) {
      Cli.run(
          "run",
          model,
          "--data",
          data,
          "--target",
          targets,
          "--criterion",
          "match",
          "--option",
          to,
          "--no-report",
          "--out",
          out);
      double expected = after();
      assertThat(explain("--moments", moments, "--option", to).code()).isZero();
      assertThat(after()).isCloseTo(expected, within(1e-9));
      assertThat(
              Cli.run(
                      "apply",
                      model,
                      out,
                      "--data",
                      data,
                      "--target",
                      targets,
                      "--no-report",
                      "--out",
                      out)
                  .code())
          .isZero();
      assertThat(after()).isCloseTo(expected, within(1e-9));
    }
  }

  @Test
  void badTargetsReferencesAndAxesLeaveNothing() throws IOException {
    assertRefused(
        "59 targets, but there are 60",
        "--data",
        data,
        "--target",
        array("short.npy", Mlp.gaussian(59, 3, 1, 1)));
    assertRefused(
        "NaN in row 8",
        "--data",
        data,
        "--target",
        array("nan.npy", Matrices.of(60, 3, (i, j) -> i == 7 ? Double.NaN : i)));
    assertRefused(
        "the same for all samples",
        "--data",
        data,
        "--option",
        "to=target",
        "--target",
        array("same.npy", Matrices.of(60, 3, (i, j) -> 0.1 * j)));
    assertRefused(
        "the same for all samples", "--data", array("one.npy", Matrices.of(60, 5, (i, j) -> j)));
    assertRefused("needs targets", "--data", data, "--option", "to=target");
    assertRefused("784 values, but the input has 5", "--data", data, "--input-axis", "28x28");
    assertRefused(
        "2 values, but the output has 3",
        "--data",
        data,
        "--output-axis",
        Files.writeString(folder.resolve("labels.txt"), "a\nb\n"));
    assertRefused(
        "4 values, but the output has 3",
        "--data",
        data,
        "--criterion",
        "diagonal-sum",
        "--no-report",
        "--output-axis",
        "2x2");
    assertRefused("is no axis", "--data", data, "--input-axis", "time");
    assertRefused("no output \"z\"", "--data", data, "--option", "output=z");
    assertRefused("does not exist", "--data", data, "--target", folder.resolve("absent.npy"));
    assertRefused("--data", "--target", data);
  }

  @Test
  void theModelsOwnScoreStandsFirstWithItsWarning() throws IOException {
    Cli result = explain("--data", data, "--target", array("y.npy", Mlp.gaussian(60, 3, 1, 2)));
    assertThat(result.out().lines().findFirst().orElseThrow())
        .contains("The model scores R² -", "no better than a constant answer");
    assertThat(Files.readString(out.resolve("report.html")))
        .containsPattern(
            "</h1><noscript>[^<]*</noscript><div class=\"verdicts\"><p class=\"task warning\"><b>The model scores R² -");
    JsonObject saved = Json.read(out.resolve("result.json"));
    assertThat(saved.getAsJsonObject("task").keySet())
        .containsExactly("rSquared", "rmse", "medianRelativeError");
    JsonObject tap = saved.getAsJsonArray("taps").get(0).getAsJsonObject();
    assertThat(tap.get("pValue").getAsDouble()).isBetween(0.05, 1.0);
    assertThat(tap.getAsJsonObject("fidelity").keySet())
        .contains("components", "rSquared", "needed");
    explain("--data", data, "--no-control");
    JsonObject bare =
        Json.read(out.resolve("result.json")).getAsJsonArray("taps").get(0).getAsJsonObject();
    assertThat(List.of(bare.get("pValue"), bare.get("fidelity"))).allMatch(JsonElement::isJsonNull);
    assertThat(Files.readString(out.resolve("report.html")))
        .contains("No finding was tested on the model: the controls were off.");
  }

  @Test
  void applyKeepsTheAxesAndTheOrderOfTheClasses() throws IOException {
    Path labels =
        Files.write(
            folder.resolve("y.txt"),
            IntStream.range(0, 60)
                .mapToObj(
                    i ->
                        List.of("oak", "ash", "elm")
                            .get(
                                Matrices.largest(
                                    Matrices.row(MLP.output(Mlp.gaussian(60, 5, 1, 1)), i))))
                .toList());
    explain(
        "--data",
        data,
        "--target",
        labels,
        "--option",
        "to=target",
        "--input-axis",
        "t=0:1",
        "--output-axis",
        Files.writeString(folder.resolve("order.txt"), "oak\nash\nelm\n"));
    double expected = after();
    assertThat(Cli.run("apply", model, out, "--data", data, "--target", labels, "--out", out).out())
        .contains("along t, from 0 to 1", "100.0% of your targets");
    assertThat(after()).isCloseTo(expected, within(1e-9));
    Path other =
        OnnxFixture.write(Mlp.random(2, "tanh", 5, 8, 3), false, folder.resolve("other.onnx"));
    assertThat(Cli.run("apply", other, out, "--data", data, "--target", labels, "--out", out).err())
        .contains("do not stand for the target");
  }

  @Test
  void saysThatALongReferenceWasReducedAndThatAClassIsAbsent() throws IOException {
    assertThat(
            explain(
                    "--data",
                    data,
                    "--option",
                    "to=target",
                    "--target",
                    array("y.npy", Mlp.gaussian(60, 20, 1, 2)))
                .out())
        .contains("the target, reduced to 8 values,");
    assertThat(Files.readString(out.resolve("report.html")))
        .contains(
            "the 8 values of the target that vary most",
            "* The target has more values than the layer has neurons");
    assertThat(
            explain(
                    "--data",
                    data,
                    "--option",
                    "to=target",
                    "--target",
                    array("y.npy", Matrices.of(60, 1, (i, j) -> 2 * (i % 2))))
                .err())
        .contains("stand for nothing: 1.");
  }

  @Test
  void refusesAHeadersNamesInAnotherOrder() throws IOException {
    Path table = Files.writeString(folder.resolve("x.csv"), "a,b,c,d,e\n7,2,3,4,5\n2,9,1,4,3\n");
    assertRefused(
        "in another order",
        "--data",
        table,
        "--layer",
        1,
        "--criterion",
        "diagonal-sum",
        "--input-axis",
        Files.writeString(folder.resolve("names.txt"), "e\nd\nc\nb\na\n"));
  }

  @Test
  void theCommandOfAJavaRunReadsTheSamplesAsThatDid() throws IOException {
    Stream<String> rows =
        IntStream.range(0, 60)
            .mapToObj(
                i ->
                    IntStream.range(0, 9)
                        .mapToObj(
                            j -> String.format(Locale.GERMANY, "%.4f", Math.sin(i * (j + 1.0))))
                        .collect(Collectors.joining("|")));
    Path table =
        Files.write(
            folder.resolve("x.txt"), Stream.concat(Stream.of("a|b|c|d|e|f|u|v|w"), rows).toList());
    SampleFiles samples =
        Samples.from(table)
            .columns("f", "1-5")
            .dropColumns("c")
            .delimiter('|')
            .decimal(',')
            .header(true)
            .transposed(false)
            .subfolders(false)
            .pixels(-1, 0.5)
            .targets(table, "w", "u", "v");
    Result result = Descrambler.open(model).explain(samples);
    Stream<String> words =
        Stream.of(result.provenance().command().replace("'", "").split(" ")).skip(1);
    Cli repeated = Cli.run(Stream.concat(words, Stream.of("--out", out)).toArray());
    assertThat(repeated.out()).as(repeated.err()).contains(result.task().orElseThrow().toString());
    assertThat(after()).isCloseTo(result.taps().get(0).after(), within(1e-12));
  }

  @Test
  void columnsMayBeListedWithSpacesAndOneWithACommaGoesByItsNumber() throws IOException {
    Stream<String> rows =
        IntStream.range(0, 60)
            .mapToObj(
                i ->
                    IntStream.range(0, 8)
                        .mapToObj(j -> "" + Math.sin(i * (j + 1.0)))
                        .collect(Collectors.joining(",")));
    Path table =
        Files.write(
            folder.resolve("x.csv"),
            Stream.concat(Stream.of("a,b,c,d,e,u,v,\"w, net\""), rows).toList());
    assertRefused(
        "A name with a comma goes by its number.", "--data", table, "--target", "u,v,w, net");
    assertThat(explain("--data", table, "--target", "u, v, 8").out()).contains("on your targets");
  }
}
