package org.descrambler.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.imageio.ImageIO;
import org.descrambler.Axis;
import org.descrambler.Criteria;
import org.descrambler.Export;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Npy;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The page's behaviour is tested in a browser, in interop/. */
class ReportTest {
  @TempDir Path folder;

  @Test
  void everyFigureIsAPngAndEveryAnalysisAnArray() throws IOException {
    Export export =
        ToyFormat.open(Mlp.random(1, "tanh", 12, 8, 8, 3))
            .tap(Side.PRE, Side.POST)
            .run()
            .save(folder);
    Path tap = folder.resolve("2-fc2-pre");
    for (String name :
        List.of(
            "weights",
            "weights-raw",
            "weights-control",
            "spectrum",
            "spectrum-control",
            "input-response",
            "row-gram",
            "column-gram",
            "singular-values",
            "input-vectors",
            "output-vectors",
            "autocorrelation",
            "diagonal",
            "diagonal-shares",
            "signals",
            "stability",
            "weights-both-sides")) {
      assertThat(ImageIO.read(tap.resolve(name + ".png").toFile()).getWidth())
          .as(name)
          .isEqualTo(800);
      assertThat(Npy.read(tap.resolve(name + ".npy")).size()).as(name).isPositive();
    }
    assertThat(export.report().orElseThrow())
        .content(StandardCharsets.UTF_8)
        .contains(
            "does not tell the weights from random ones (p = ",
            "The determinant is",
            "describes the weights, not the task",
            "descramble run");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void drawsTinyAndDeadLayers(int width) {
    Mlp mlp = Mlp.random(1, "relu", width, width, width, 1);
    assertThat(
            ToyFormat.open(mlp.with(1, mlp.layers().get(1).with(new DMatrixRMaj(width, width))))
                .tap(Side.PRE, Side.POST)
                .run(Samples.noise(width, 1))
                .save(folder)
                .report()
                .orElseThrow())
        .isNotEmptyFile();
  }

  @Test
  void oneOutlierDoesNotWashOutTheScaleWhichIsCentredOnZero() throws IOException {
    DMatrixRMaj values =
        Matrices.of(10, 10, (i, j) -> i + j == 0 ? 1e6 : j < 3 ? -1 : j < 7 ? 0 : 1);
    Figures.heatmap(folder.resolve("map.png"), "", "", "", values);
    BufferedImage image = ImageIO.read(folder.resolve("map.png").toFile());
    assertThat(IntStream.of(150, 380, 620).map(x -> image.getRGB(x, 300) & 0xffffff))
        .containsExactly(0x053061, 0xf7f7f7, 0x67001f);
  }

  @Test
  void hostileLayerNamesStayText() throws IOException {
    Mlp mlp = Mlp.random(1, "tanh", 4, 4, 4, 2);
    List<String> names = List.of("</script><img src=x>", "../x");
    for (int i = 0; i < 2; i++)
      mlp = mlp.with(i, new Mlp.Layer(names.get(i), mlp.layers().get(i).weights(), null, "tanh"));
    Result result = ToyFormat.open(mlp).run();
    result.save(folder.resolve("out"));
    result.compare(result).save(folder.resolve("out"));
    assertThat(folder.toFile().list()).containsExactly("out");
    assertThat(folder.resolve("out").toFile().list()).contains("1-script_img_src_x-pre", "2-x-pre");
    for (String page : List.of("report.html", "compare.html"))
      assertThat(Files.readString(folder.resolve("out").resolve(page)))
          .doesNotContain("<img src=x>")
          .contains("&lt;/script&gt;&lt;img src=x&gt;");
  }

  @Test
  void saysWhichColumnsTheModelUsesByTheirEffectAndNotTheirUnits() throws IOException {
    DMatrixRMaj x = Mlp.times(Mlp.gaussian(2000, 4, 1, 1), CommonOps_DDRM.diag(1, 100, 1, 1));
    DMatrixRMaj planted = CommonOps_DDRM.diag(1, 0.01, 1, 1);
    Mlp mlp =
        new Mlp(
            List.of(
                new Mlp.Layer("fc1", Mlp.times(Mlp.rotation(4, 1), planted), null, "linear"),
                new Mlp.Layer(
                    "fc2",
                    Mlp.times(
                        new DMatrixRMaj(new double[][] {{1, -3, 0, 2}}),
                        Matrices.transpose(Mlp.rotation(4, 1))),
                    null,
                    "linear")));
    ToyFormat.open(mlp)
        .inputAxis(Axis.labels(List.of("age", "<b>income", "shoe", "rooms")))
        .explain(Mlp.samples(x))
        .save(folder);
    assertThat(Files.readString(folder.resolve("report.html")))
        .contains(
            "depends most on &lt;b&gt;income (6",
            "rises with rooms and age, and falls with &lt;b&gt;income",
            "ignores shoe",
            "agrees with the model&#39;s response",
            "explains 99% of the variance")
        .doesNotContain("<b>income");
  }

  @Test
  void namesNoColumnFromAPictureAndWarnsOfItWithoutAResponse() throws IOException {
    Mlp mlp =
        new Mlp(
            List.of(
                new Mlp.Layer("fc1", Matrices.identity(4), null, "linear"),
                new Mlp.Layer(
                    "fc2", new DMatrixRMaj(new double[][] {{1, -0.5, 0.05, 0}}), null, "linear")));
    ToyFormat.open(mlp)
        .inputAxis(Axis.labels(List.of("area", "age", "floor", "shoe")))
        .uses(false)
        .explain(Samples.noise(2000, 1))
        .save(folder);
    assertThat(Files.readString(folder.resolve("report.html")))
        .contains("These weights show more than the model uses")
        .doesNotContain("What the model uses", "area (");
  }

  @Test
  void aDeepLayerOpensWithWhatItNeeds() throws IOException {
    ToyFormat.open(Mlp.random(1, "tanh", 5, 8, 8, 3)).explain(Samples.noise(500, 1)).save(folder);
    String[] sections = Files.readString(folder.resolve("report.html")).split("<section id=");
    assertThat(sections[1]).startsWith("\"uses\"");
    assertThat(sections[2]).doesNotContain("The picture of its weights");
    assertThat(sections[3])
        .containsSubsequence("It has 8 neurons", "<details class=\"picture\">", "bright diagonal");
    assertThat(folder.toFile().list()).contains("importance.png", "response.png", "response.npy");
  }

  @Test
  void warnsWhereTheNeuronsStandForNothing() throws IOException {
    SampleSource unrelated =
        Samples.withTargets(Samples.noise(500, 1), Matrices.tensor(Mlp.gaussian(500, 3, 1, 9)));
    ToyFormat.open(Mlp.random(1, "tanh", 5, 8, 3))
        .criterion(Criteria.match().with("to", "target"))
        .explain(unrelated)
        .save(folder);
    assertThat(Files.readString(folder.resolve("report.html")))
        .contains("read little into the picture");
  }

  @ParameterizedTest
  @CsvSource({"4x3,2x3", "2x2x3,r=2:1", "t=0:1,2x3", "unordered,unordered", "t=1:0,r=1:2"})
  void drawsEveryPairOfAxesAtEveryTap(String input, String output) throws IOException {
    for (String to : List.of("input", "output")) {
      Result result =
          ToyFormat.open(Mlp.random(1, "tanh", 12, 8, 1, 6))
              .tap(Side.PRE, Side.POST)
              .inputAxis(Axis.parse(input))
              .outputAxis(Axis.parse(output))
              .criterion(Criteria.match().with("to", to))
              .explain(Samples.noise(40, 1));
      result.save(folder);
      for (TapResult tap : result.taps())
        assertThat(
                ImageIO.read(folder.resolve(tap.directory()).resolve("picture.png").toFile())
                    .getWidth())
            .isEqualTo(800);
    }
  }

  @Test
  void aSmallTableKeepsItsLargestCellApartFromTheNext() throws IOException {
    Figures.heatmap(
        folder.resolve("map.png"), "", "", "", new DMatrixRMaj(new double[][] {{2, 1, 0}}));
    BufferedImage image = ImageIO.read(folder.resolve("map.png").toFile());
    assertThat(image.getRGB(150, 300)).isNotEqualTo(image.getRGB(380, 300));
  }

  @Test
  void thePageSaysWhatWasReadAndShowsTheFirstSamples() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    StringBuilder text = new StringBuilder("400,410,420,430,440,450\n0.125,-1.5,2,0,1,-0.75\n");
    for (int i = 0; i < 30; i++)
      text.append(
          random.doubles(6).mapToObj(Double::toString).collect(Collectors.joining(",", "", "\n")));
    Path table = Files.writeString(folder.resolve("spectra.csv"), text);
    Result result = ToyFormat.open(Mlp.random(1, "tanh", 6, 8, 3)).explain(Samples.from(table));
    assertThat(result.input().orElseThrow().axis().toString())
        .isEqualTo("the data's axis=400.0:450.0");
    assertThat(Files.readString(result.save(folder.resolve("out")).report().orElseThrow()))
        .contains(
            "Read 31 samples of 6 values",
            "<td data-label=\"400\">0.125</td>",
            "<td data-label=\"450\">-0.75</td>");
  }
}
