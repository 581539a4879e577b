package org.descrambler.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.descrambler.contract.Shared;
import org.descrambler.support.Json;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Models and data as users save them, with the right result of each from NumPy, ONNX Runtime and
 * Keras.
 */
@Tag("conformance")
class CasesConformanceTest {
  /**
   * The table's value is one random draw with the augmentation on. This is Keras's in inference,
   * which interop/test_cases.py recomputes.
   */
  private static final String AUGMENTATION_OFF = "3877.546";

  @TempDir Path out;

  static Stream<Arguments> rows() throws IOException {
    List<Arguments> rows = new ArrayList<>();
    for (String format : List.of("onnx", "keras", "data"))
      for (String line :
          Files.readAllLines(Shared.file("cases/" + format + "/cases.tsv")).stream()
              .skip(1)
              .toList()) {
        String[] cells = line.split("\t", -1);
        rows.add(
            Arguments.of(
                format,
                cells[0],
                cells[1],
                cells[0].startsWith("augmentation_layers") ? AUGMENTATION_OFF : cells[2],
                cells[3]));
      }
    assertThat(rows).hasSize(68);
    return rows.stream();
  }

  private Cli run(String format, String arguments) {
    Path folder = Shared.file("cases/" + format);
    Stream<Object> words =
        Stream.of(arguments.split(" "))
            .map(word -> Files.exists(folder.resolve(word)) ? folder.resolve(word) : word);
    return Cli.run(
        Stream.of(Stream.of("run"), words, Stream.of("--report", "page", "--out", out))
            .flatMap(part -> part)
            .toArray());
  }

  private List<Double> before() throws IOException {
    return Json.list(Json.read(out.resolve("result.json")).get("taps")).stream()
        .map(tap -> tap.getAsJsonObject().get("before").getAsDouble())
        .toList();
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("rows")
  void holds(String format, String arguments, String outcome, String roughness, String says)
      throws IOException {
    Cli result = run(format, arguments);
    assertThat(result.code())
        .as(result.err())
        .isIn(
            Map.of("runs", List.of(0), "refused", List.of(2), "runs or refused", List.of(0, 2))
                .get(outcome));
    if (result.code() == 2) {
      assertThat(result.err()).containsPattern("(?i)" + says);
      return;
    }
    for (String value : roughness.isEmpty() ? new String[0] : roughness.split(" "))
      assertThat(before())
          .anySatisfy(
              ours ->
                  assertThat(ours).isCloseTo(Double.parseDouble(value), withinPercentage(0.01)));
  }

  @Test
  void aNormalizerSavedApartGivesWhatOneInTheModelGives() throws IOException {
    String data = " --data flowers.csv --drop-columns last";
    assertThat(run("dl4j", "dl4j_with_normalizer.zip" + data).code()).isZero();
    List<Double> expected = before();
    assertThat(
            run("dl4j", "dl4j_normalizer_apart.zip --normalizer dl4j_normalizer_apart.bin" + data)
                .code())
        .isZero();
    assertThat(before()).isEqualTo(expected);
    Cli same =
        Cli.run(
            "verify",
            Shared.file("cases/dl4j/dl4j_with_normalizer.zip"),
            out.resolve("dl4j_normalizer_apart.descrambled.zip"));
    assertThat(same.code()).as(same.out()).isZero();
    assertThat(run("dl4j", "dl4j_with_normalizer.zip --normalizer dl4j_normalizer_apart.bin").err())
        .contains("scaled twice");
    assertThat(run("dl4j", "dl4j_normalizer_apart.zip --normalizer flowers.csv").err())
        .contains("not a normalizer");
    assertThat(
            run("dl4j", "dl4j_nonneg_constraint.zip --normalizer dl4j_normalizer_apart.bin").err())
        .contains("does not fit");
  }

  @Test
  void anImportedReshapeRunsWithoutData() {
    Cli result = run("dl4j", "dl4j_imported_reshape.zip");
    assertThat(result.code()).as(result.err()).isZero();
  }

  @Test
  void theRemedyForANetworkWithOnlyAnRnnOutputLayerWorks() {
    assertThat(run("dl4j", "dl4j_lstm_rnnoutput.zip").err()).contains("--layer: 1 layer1");
    Cli result = run("dl4j", "dl4j_lstm_rnnoutput.zip --layer 1");
    assertThat(result.code()).as(result.err()).isZero();
  }

  @ParameterizedTest
  @CsvSource({"dl4j,dl4j_nonneg_constraint.zip", "keras,nonneg_constraint.keras"})
  void constraintsGoWithARotationAndStayWithAPermutation(String format, String model) {
    assertThat(run(format, model).err()).contains("weight constraints");
    Cli reordered = run(format, model + " --group permutation");
    assertThat(reordered.code()).isZero();
    assertThat(reordered.err()).doesNotContain("weight constraints");
  }
}
