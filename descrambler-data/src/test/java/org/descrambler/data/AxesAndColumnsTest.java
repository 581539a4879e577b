package org.descrambler.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables in which a row or a column is not what it seems. */
class AxesAndColumnsTest {
  private static final List<Input> SIX = List.of(Input.of("x", ElementType.FLOAT64, 6));
  private static final double[][] X = new double[8][];

  static {
    SplittableRandom random = new SplittableRandom(3);
    Arrays.setAll(X, i -> random.doubles(6, -2, 2).toArray());
  }

  private static final double[] VALUES = Arrays.stream(X).flatMapToDouble(Arrays::stream).toArray();

  @TempDir Path folder;

  private static String line(double... values) {
    return Arrays.stream(values).mapToObj(Double::toString).collect(Collectors.joining(","));
  }

  private static String rows(IntFunction<String> before, IntFunction<String> after) {
    return IntStream.range(0, X.length)
        .mapToObj(i -> before.apply(i) + line(X[i]) + after.apply(i) + "\n")
        .collect(Collectors.joining());
  }

  private static String rows() {
    return rows(i -> "", i -> "");
  }

  /** The samples in columns, behind a first one. */
  private static String columns(double... first) {
    return IntStream.range(0, 6)
        .mapToObj(
            j ->
                first[j] + "," + line(Arrays.stream(X).mapToDouble(row -> row[j]).toArray()) + "\n")
        .collect(Collectors.joining());
  }

  private Path write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private SampleFiles file(String text) throws IOException {
    return Samples.from(write("t.csv", text));
  }

  private static List<String> names(SampleSource source) {
    try (SampleSource.Cursor cursor = source.open(SIX)) {
      return cursor.columns();
    }
  }

  private static String reading(SampleSource source) {
    try (SampleSource.Cursor cursor = source.open(SIX)) {
      return cursor.reading().orElseThrow();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"400,410,420,430,440,450", "# 400,410,420,430,440,450"})
  void aPlainAxisAboveTheSamplesNamesTheirValues(String header) throws IOException {
    SampleFiles table = file(header + "\n" + rows());
    assertThat(Read.all(table, 6)).isEqualTo(VALUES);
    assertThat(names(table)).startsWith("400", "410");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"0,0.1,0.2,0.3,0.4,0.5", "0,400,410,420,430,440", "400,411,429,430,470,490"})
  void aFirstRowThatMayBeAnAxisNeedsAFlag(String first) throws IOException {
    SampleFiles table = file(first + "\n" + rows());
    assertThatThrownBy(() -> Read.all(table, 6))
        .hasMessageContainingAll("header(true)", "header(false)");
    assertThat(Read.all(table.header(true), 6)).isEqualTo(VALUES);
    assertThat(Read.all(table.header(false), 6)).hasSize(54);
  }

  @Test
  void aFirstSampleThatMerelyRisesIsKept() throws IOException {
    assertThat(Read.all(file("-1.5,-1.4,0,0.2,1,1.1\n" + rows()), 6)).hasSize(54);
  }

  @Test
  void numberedColumnsBesideALabelAreAHeader() throws IOException {
    assertThat(
            Read.all(
                file("0,1,2,3,4,5,label\n" + rows(i -> "", i -> "," + i % 2)).dropColumns("label"),
                6))
        .isEqualTo(VALUES);
    assertThat(
            Read.all(
                file("0,1,2,3,4,5,kind\n" + rows(i -> "", i -> ",cat")).dropColumns("kind"), 6))
        .isEqualTo(VALUES);
  }

  @Test
  void aColumnOfTimesBesideTracesIsTheirAxis() throws IOException {
    String times = columns(0, 0.1, 0.2, 0.3, 0.4, 0.5);
    SampleFiles named = file("time (s),a,b,c,d,e,f,g,h\n" + times);
    assertThat(Read.all(named, 6)).isEqualTo(VALUES);
    assertThat(names(named)).startsWith("time (s)=0.0", "time (s)=0.1");
    assertThat(reading(named)).contains("8 samples", "the first column, which is the axis");
    assertThatThrownBy(() -> Read.all(named, -1)).hasMessageContaining("transposed(true)");
    assertThat(Read.all(named.transposed(true), -1)).isEqualTo(VALUES);
    SampleFiles bare = file(times);
    assertThatThrownBy(() -> Read.all(bare, 6))
        .hasMessageContainingAll("dropColumns(\"1\")", "columns(\"1-\")");
    assertThat(Read.all(bare.dropColumns("1"), 6)).isEqualTo(VALUES);
    assertThat(Read.all(bare.columns("1-"), 6)).hasSize(54);
  }

  @Test
  void anArrayMayHoldItsAxisToo() throws IOException {
    Path array = folder.resolve("a.npy");
    Npy.write(
        Tensor.of(
            DoubleStream.concat(
                    DoubleStream.of(400, 410, 420, 430, 440, 450), Arrays.stream(VALUES))
                .toArray(),
            9,
            6),
        array);
    assertThat(Read.all(Samples.from(array), 6)).isEqualTo(VALUES);
    assertThat(Read.all(Samples.from(array).header(false), 6)).hasSize(54);
  }

  @Test
  void aCountingColumnIsDroppedOnlyWhereNoTargetCanTakeItsPlace() throws IOException {
    String counted = rows(i -> (i + 1) + ",", i -> "");
    assertThat(Read.all(file("sample_id,a,b,c,d,e,f\n" + counted), 6)).isEqualTo(VALUES);
    for (String header : List.of("day,a,b,c,d,e,price", "id,a,b,c,d,e,target")) {
      SampleFiles table = file(header + "\n" + counted);
      assertThatThrownBy(() -> Read.all(table, 6)).hasMessageContaining("7 columns");
    }
    assertThat(Read.all(file("day,a,b,c,d,e,price\n" + counted).dropColumns("price"), 6))
        .startsWith(1, X[0][0]);
  }

  @Test
  void markedNamesAreSamplesAndCommentsAreCounted() throws IOException {
    assertThat(
            Read.all(
                file("name,a,b,c,d,e,f\n" + rows(i -> "#" + i + ",", i -> "")).dropColumns("name"),
                6))
        .isEqualTo(VALUES);
    SampleFiles commented =
        file("Run 7\na,b,c,d,e,f\n°C,Pa,m3/s,m/s,%,V\n" + rows() + "#1,2,3,4,5,6\n,,\n");
    assertThat(Read.all(commented, 6)).isEqualTo(VALUES);
    assertThat(reading(commented))
        .isEqualTo(
            "Read 8 samples of 6 values (a, b, c, d, e, f) from t.csv. Left out: the row of units; 1 title line; 1 empty row; 1 comment line.");
  }

  @Test
  void namesMayStandInACommentAndFlagsAreNumbers() throws IOException {
    assertThat(names(file("# a b c d e f\n" + rows().replace(',', ' '))))
        .containsExactly("a", "b", "c", "d", "e", "f");
    assertThat(Read.all(file("a,b\nTrue,2.5\nFALSE,1\n"), 2)).containsExactly(1, 2.5, 0, 1);
    assertThat(Read.all(file(",a,b\n,1.5,2\n,3,4\n").columns("b"), 1)).containsExactly(2, 4);
  }

  @Test
  void joinedTablesAreMatchedByName() throws IOException {
    Path first = write("1.csv", "a,b,y\n1.5,2,7\n");
    assertThat(
            Read.all(
                Samples.from(first, write("2.csv", "y,b,a\n8,4,3.5\n")).dropColumns("last"), 2))
        .containsExactly(1.5, 2, 3.5, 4);
    SampleFiles renamed = Samples.from(first, write("3.csv", "b,c,y\n8,4,3.5\n"));
    assertThatThrownBy(() -> Read.all(renamed, 3))
        .hasMessageContainingAll("3.csv has b, c, y", "1.csv has a, b, y");
    assertThat(Read.all(renamed.columns("1-3"), 3)).hasSize(6);
  }

  @Test
  void anAxisMayStandBeneathTheNames() throws IOException {
    assertThat(Read.all(file("a,b,c,d,e,f\n400,410,420,430,440,450\n" + rows()), 6))
        .isEqualTo(VALUES);
    assertThat(
            Read.all(
                file("kind,x,x,x,x,x,x\nnm,400,410,420,430,440,450\nid,,,,,,\n"
                        + rows(i -> i + ",", i -> ""))
                    .columns("2-"),
                6))
        .isEqualTo(VALUES);
  }

  @ParameterizedTest
  @ValueSource(strings = {"time,a,b,c,d,e,f,g,I_err", "pixel,a,b,c,d,e,f,g,h,wavelength", ""})
  void furtherAxesAndErrorBarsAmongColumnsAreRefused(String header) throws IOException {
    String table = columns(0, 1, 2, 3, 4, 5);
    String text = header.endsWith("err") ? table : table.replaceAll("(?m)^(\\d)(.*)$", "$1$2,4$10");
    assertThatThrownBy(() -> Read.all(file(header + "\n" + text), 6))
        .hasMessageContaining("an axis or an error bar");
  }

  @Test
  void rowsOfWordsAroundTheSamplesAreNamed() throws IOException {
    SampleFiles table =
        file(
            "key: value\n".repeat(300)
                + "a,b,c,d,e,f\nND,ND,ND,ND,ND,ND\n"
                + rows()
                + "End of scan\n");
    assertThat(Read.all(table, 6)).isEqualTo(VALUES);
    assertThat(reading(table))
        .contains(
            "(a, b, c, d, e, f)",
            "a row of words under the header",
            "300 title lines",
            "1 closing line");
    assertThatThrownBy(() -> Read.all(file(rows() + "Second scan\n" + rows()), 6))
        .hasMessageContaining("Line 9");
  }

  @Test
  void theLowerLevelOfAHeaderNeedsAFlag() throws IOException {
    SampleFiles table = file("A,A,A,B,B,B\n1,2,3,1,2,3\n" + rows());
    assertThatThrownBy(() -> Read.all(table, 6)).hasMessageContaining("names that repeat");
    assertThat(Read.all(table.header(true), 6)).isEqualTo(VALUES);
  }
}
