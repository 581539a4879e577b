package org.descrambler.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.List;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ModelColumnsTest {
  private static final InputColumn COLOURS =
      new InputColumn(List.of(" red", "green", "nan"), true, false, Double.NaN);
  private static final InputColumn CODES =
      new InputColumn(List.of("3", "10"), false, true, Double.NaN);
  private static final InputColumn FILLED = new InputColumn(List.of(), false, false, 9.5);

  private static Input input(String name, InputColumn... columns) {
    List<Long> shape = List.of((long) columns.length);
    return new Input(
        name,
        columns[0].text() ? ElementType.INT64 : ElementType.FLOAT64,
        shape,
        shape,
        name,
        List.of(columns));
  }

  private static SampleFiles text(String content) {
    return Samples.from(new ByteArrayInputStream(content.getBytes(StandardCharsets.UTF_8)));
  }

  /** The values of each input, one after another. */
  private static double[] values(SampleFiles samples, Input... inputs) {
    try (SampleSource.Cursor cursor = samples.open(List.of(inputs))) {
      return cursor.next(100, 0).inputs().stream()
          .flatMapToDouble(tensor -> Arrays.stream(tensor.toDoubles()))
          .toArray();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {",", ";", "\t"})
  void wordsBecomeIndicesAndGapsAreFilledUnderRespeltNames(String delimiter) {
    String table =
        "Colour,note,1st größe (m)\ngreen,a b,1\nred,c d,\n,e f,NA\nblue,g h,\n"
            .replace(",", delimiter);
    assertThat(values(text(table), input("_1st_größe__m_", FILLED), input("colour", COLOURS)))
        .containsExactly(1, 9.5, 9.5, 9.5, 1, 0, 2, 3);
  }

  @Test
  void theCursorHasTheUsersNamesAndCountsUnknownWords() {
    try (SampleSource.Cursor cursor =
        text("a b,Colour\n1,Red\n2,red\n")
            .open(List.of(input("colour", COLOURS), input("a_b", FILLED)))) {
      assertThat(cursor.columns()).containsExactly("Colour", "a b");
      assertThat(cursor.notes())
          .singleElement()
          .asString()
          .contains("1 cell", "\"Red\"", "red, green");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "left,right\n"})
  void aTableOfWordsAloneHasAHeaderIfItsFirstRowIsUnknown(String header) {
    assertThat(values(text(header + "red,green\ngreen,green\n"), input("x", COLOURS, COLOURS)))
        .containsExactly(0, 1, 1, 1);
  }

  @Test
  void aLastColumnThatIsMostlyEmptyKeepsItsPlace() {
    Input row = input("x", InputColumn.NUMBER, FILLED);
    assertThat(values(text("a,b\n1.5,\n7,\n2,\n3,4\n5,\n"), row))
        .containsExactly(1.5, 9.5, 7, 9.5, 2, 9.5, 3, 4, 5, 9.5);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      code,size,v/3,1,2/4,1,2   | "4" in row 2                | only 3, 10
      code,size,v/3,1,2/10,inf,2 | "inf" in row 2             | Correct or remove
      code,size,v/3,1,2/,1,2    | an empty cell in row 2      | Correct or remove
      code,v/3,2/10,1           | no column for the input "size" | --columns
      code,Size,SIZE/3,2,1/3,1,1 | clearly that of the input  | --columns
      """)
  void whatTheModelCannotTakeIsRefused(String table, String cause, String remedy) {
    assertThatThrownBy(
            () ->
                values(text(table.replace('/', '\n')), input("code", CODES), input("size", FILLED)))
        .isInstanceOfSatisfying(
            InputException.class, e -> assertThat(e.withFlags()).contains(cause, remedy));
  }

  @Test
  void anArraysGapsAreFilledWhereTheModelFillsThem() {
    Input row = input("x", InputColumn.NUMBER, FILLED);
    try (SampleSource.Cursor cursor =
        Samples.of(new double[][] {{1, Double.NaN}, {Double.NaN, 2}}).open(List.of(row))) {
      assertThat(cursor.next(1, 0).inputs().get(0).toDoubles()).containsExactly(1, 9.5);
      assertThatThrownBy(() -> cursor.next(1, 0)).hasMessageContaining("NaN in row 2");
    }
  }

  @ParameterizedTest
  @CsvSource({"36.5,1", "37.5,0"})
  void aLastRowThatSumsTheOthersIsNoted(String last, int notes) {
    String table = "a,b\n" + "5,2\n3.5,1\n1,7\n".repeat(3) + "8,2\n" + last + ",32\n";
    try (SampleSource.Cursor cursor =
        text(table).open(List.of(Input.of("x", ElementType.FLOAT64, 2)))) {
      assertThat(cursor.notes())
          .filteredOn(note -> note.contains("sum of the others"))
          .hasSize(notes);
    }
  }

  @Test
  void anAccentStoredApartFromItsLetterIsTheSameWord() {
    InputColumn towns = new InputColumn(List.of("Bern", "Zürich"), true, true, Double.NaN);
    String table = Normalizer.normalize("town,age\nZürich,3\n", Normalizer.Form.NFD);
    assertThat(values(text(table), input("town", towns), input("age", FILLED)))
        .containsExactly(1, 3);
  }
}
