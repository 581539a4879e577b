package org.descrambler.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.descrambler.onnx.MadeInPython.expected;
import static org.descrambler.onnx.MadeInPython.model;
import static org.descrambler.onnx.MadeInPython.table;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.descrambler.Dependence;
import org.descrambler.Result;
import org.descrambler.data.Samples;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Pipelines from scikit-learn that encode a town, which is text, and a code, an integer. */
class OnnxCategoriesTest {
  @TempDir Path folder;

  private static Result explained(String pipeline, String target) {
    return model(pipeline).explain(Samples.from(table(pipeline)).targets(target));
  }

  @ParameterizedTest
  @ValueSource(strings = {"one-hot", "ordinal"})
  void eachInputHasTheCategoriesOfItsEncoder(String pipeline) {
    List<InputColumn> columns =
        model(pipeline).network().inputs().stream().map(input -> input.column(0)).toList();

    assertThat(columns)
        .extracting(InputColumn::categories)
        .containsExactly(
            List.of("Bern", "Oslo", "São Paulo"), List.of("-1", "3", "10", "2024"), List.of());
    assertThat(columns).extracting(InputColumn::text).containsExactly(true, false, false);
  }

  @ParameterizedTest
  @ValueSource(strings = {"one-hot", "ordinal"})
  void aTableGivesThePredictionsAndTheScoreOfScikitLearn(String pipeline) throws IOException {
    assertThat(explained(pipeline, "predicted").task().orElseThrow().rSquared().orElseThrow())
        .isCloseTo(1, within(1e-9));
    assertThat(explained(pipeline, "y").task().orElseThrow().rSquared().orElseThrow())
        .isCloseTo(expected(pipeline, "score"), within(1e-5));
  }

  @ParameterizedTest
  @CsvSource({"one-hot,town,3", "one-hot,code,4", "ordinal,town,3", "ordinal,code,4"})
  void aCurveHasTheMeanPredictionAtEachCategory(String pipeline, String column, int count)
      throws IOException {
    Dependence curve =
        explained(pipeline, "y").uses().orElseThrow().curves().stream()
            .filter(each -> each.name().equals(column))
            .findFirst()
            .orElseThrow();

    assertThat(curve.categories()).hasSize(count).doesNotHaveDuplicates();
    for (int i = 0; i < count; i++) {
      String setting = column + " = " + curve.categories().get(i);
      assertThat(curve.outputs().get("y")[i])
          .as(setting)
          .isCloseTo(expected(pipeline, setting), within(1e-4));
    }
  }

  /** scikit-learn's OneHotEncoder fails on these too. */
  @ParameterizedTest
  @CsvSource({"',Oslo', ',Lima', Lima", "',2024,', ',1999,', 1999"})
  void aValueThatTheEncoderFailsOnIsRefusedByName(String known, String unknown, String named)
      throws IOException {
    Path changed =
        Files.writeString(
            folder.resolve("t.csv"), Files.readString(table("one-hot")).replace(known, unknown));

    assertThatThrownBy(() -> model("one-hot").explain(Samples.from(changed).targets("y")))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(named);
  }
}
