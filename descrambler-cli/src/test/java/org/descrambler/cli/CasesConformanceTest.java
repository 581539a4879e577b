package org.descrambler.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.descrambler.contract.Shared;
import org.descrambler.support.Json;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Models and data as users save them, with the right result of each from NumPy, ONNX Runtime and
 * Keras.
 */
@Tag("conformance")
class CasesConformanceTest {
  /**
   * The table's values are of one random draw with the augmentation on, and of padded steps too.
   * These are Keras's in inference and on the real steps, which interop/test_cases.py recomputes.
   */
  private static final Map<String, String> CORRECTED =
      Map.of("augmentation_layers.keras", "3877.546", "rnn_state_leftpad-keras.keras", "69.92851");

  @TempDir Path out;

  /** A line of cases.tsv. The score is empty where the table has none. */
  record Row(
      String folder,
      String arguments,
      String outcome,
      String roughness,
      String says,
      String score) {
    static Row of(String folder, String line) {
      String[] cells = line.split("\t", -1);
      String roughness = CORRECTED.getOrDefault(cells[0].split(" ")[0], cells[2]);
      String score = cells.length > 5 ? cells[4] : "";
      return new Row(folder, cells[0], cells[1], roughness, cells[3], score);
    }

    @Override
    public String toString() {
      return arguments;
    }
  }

  static Stream<Row> rows() throws IOException {
    List<Row> rows = new ArrayList<>();
    for (String folder : List.of("onnx", "keras", "data", "pipelines", "targets"))
      Files.readAllLines(Shared.file("cases/" + folder + "/cases.tsv")).stream()
          .skip(1)
          .forEach(line -> rows.add(Row.of(folder, line)));
    assertThat(rows).hasSize(117);
    return rows.stream();
  }

  private Cli run(String format, String arguments) {
    Path folder = Shared.file("cases/" + format);
    Stream<Object> words =
        Stream.of(arguments.split(" "))
            .map(
                word ->
                    Files.exists(folder.resolve(word.split(":")[0]))
                            && !Path.of(word.split(":")[0]).isAbsolute()
                        ? folder + "/" + word
                        : word);
    return Cli.run(
        Stream.of(Stream.of("run"), words, Stream.of("--report", "page", "--out", out))
            .flatMap(part -> part)
            .toArray());
  }

  private OptionalDouble score() throws IOException {
    if (!(Json.read(out.resolve("result.json")).get("task") instanceof JsonObject task))
      return OptionalDouble.empty();
    return OptionalDouble.of(
        task.get(task.has("accuracy") ? "accuracy" : "rSquared").getAsDouble());
  }

  private List<Double> before() throws IOException {
    return Json.list(Json.read(out.resolve("result.json")).get("taps")).stream()
        .map(tap -> tap.getAsJsonObject().get("before").getAsDouble())
        .toList();
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("rows")
  void holds(Row row) throws IOException {
    Cli result = run(row.folder(), row.arguments());
    assertThat(result.code())
        .as(result.err())
        .isIn(
            Map.of("runs", List.of(0), "refused", List.of(2), "runs or refused", List.of(0, 2))
                .get(row.outcome()));
    if (result.code() == 2) {
      assertThat(result.err()).containsPattern("(?im)" + row.says());
      assertThat(out).isEmptyDirectory();
      return;
    }
    for (String value : row.roughness().isEmpty() ? new String[0] : row.roughness().split(" "))
      assertThat(before())
          .anySatisfy(
              ours ->
                  assertThat(ours).isCloseTo(Double.parseDouble(value), withinPercentage(0.01)));
    boolean scored =
        row.score().isEmpty()
            || score().stream()
                .anyMatch(
                    ours ->
                        row.score().equals("any")
                            || Math.abs(ours - Double.parseDouble(row.score())) < 0.01);
    if (scored) return;
    assertThat(row.says()).as("the score is " + score()).isNotEmpty();
    assertThat(result.out() + result.err()).containsPattern("(?i)" + row.says());
  }

  @ParameterizedTest
  @CsvSource({"seq_append.onnx --data x4.npy", "uint16_bypass.onnx --data xk.npz"})
  void whatPassesALayerByDoesNotCostItsIntervention(String arguments) {
    Cli result = run("pipelines", arguments);
    assertThat(result.err()).doesNotContain("No intervention");
    assertThat(result.out()).contains("R²");
  }

  /** The first arguments get the advice, and the second follow it. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
"""
c.onnx --data numbered.parquet --target 6 | name=6 | c.onnx --data numbered.parquet --target name=6
c.onnx --data numbered.csv --header --target 6 | number=6 | c.onnx --data numbered.csv --header --target number=7
g.onnx --data mixed_depth | --pixels 0:255 | g.onnx --data mixed_depth --pixels 0:255
g.onnx --data ab/a --data ab/b --target folder | above | g.onnx --data ab --target folder
offs3.onnx --data x2020.npy --criterion match | --group permutation | offs3.onnx --data x2020.npy --criterion match --group permutation
b1.onnx --data x.npy --target died_lived.txt | --output-axis | b1.onnx --data x.npy --target died_lived.txt --output-axis lived_died_axis.txt
""")
  void adviceWorks(String first, String advice, String second) {
    assertThat(run("targets", first).err()).contains(advice);
    Cli followed = run("targets", second);
    assertThat(followed.code()).as(followed.err()).isZero();
  }

  @Test
  void anotherOrderOfClassesIsNamedInPlaceOfAVerdictAndScoresAsPromised(@TempDir Path own)
      throws IOException {
    String arguments = "c12.onnx --data folders_0_to_11 --target folder";
    Cli result = run("targets", arguments);
    assertThat(result.out()).contains("another order").doesNotContain("constant");
    String order = "0, 1, 10, 11, 2, 3, 4, 5, 6, 7, 8, 9";
    assertThat(result.err()).contains("100.0%", order);
    Path axis = Files.writeString(own.resolve("classes.txt"), order.replace(", ", "\n"));
    assertThat(run("targets", arguments + " --output-axis " + axis).out())
        .doesNotContain("another order");
    assertThat(score()).hasValue(1);
  }

  @Test
  void theTablesValueWithPaddedStepsIsThatWithoutTheMask() throws IOException {
    run(
        "keras",
        "rnn_state_leftpad-keras.keras --data rnn_state_leftpad-keras.npz --layer probe --mask none");
    assertThat(before().get(0)).isCloseTo(69.96423, withinPercentage(0.01));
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
