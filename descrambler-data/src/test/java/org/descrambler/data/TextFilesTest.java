package org.descrambler.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class TextFilesTest {
  private static final String CLEAN = "1.5,-2,300\n0.25,4e-1,7\n9,8.75,0\n-1,2,3.5\n";
  private static final double[] VALUES = {1.5, -2, 300, 0.25, 0.4, 7, 9, 8.75, 0, -1, 2, 3.5};

  private static SampleFiles text(String content) {
    return Samples.from(new ByteArrayInputStream(content.getBytes(StandardCharsets.UTF_8)));
  }

  private static String prefixed(String... prefixes) {
    List<String> lines = CLEAN.lines().toList();
    return IntStream.range(0, 4)
        .mapToObj(i -> prefixes[i] + "," + lines.get(i) + "\n")
        .collect(Collectors.joining());
  }

  static Stream<String> forms() {
    return Stream.of(
        CLEAN,
        "\ufeff" + CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.strip(),
        "a,b,c\n" + CLEAN,
        "Run 3, March\n\na,b,c\n" + CLEAN,
        "# made, by \"hand\n% too\n" + CLEAN + "# end\n",
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replaceAll("[^,\n]+", "\"$0\""),
        CLEAN.replace(",", ", "),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace(',', '\t'),
        CLEAN.replace(",", "   "),
        "sep=;\n" + CLEAN.replace(',', ';'),
        CLEAN.replace(',', ';').replace('.', ','),
        CLEAN.replace(',', ' ').replace('.', ','),
        CLEAN.replace('-', '\u2212'),
        CLEAN.replace("4e-1", "4D-1"),
        ",0,1,2\n" + prefixed("7", "3", "5", "1"),
        "\"a\",\"b\",\"c\"\n" + prefixed("1", "2", "3", "4"),
        prefixed("0", "1", "2", "3"),
        "a,b,c\n" + CLEAN.replace("\n9", "\na,b,c\n9"),
        "Title,,\n" + CLEAN);
  }

  @ParameterizedTest
  @MethodSource("forms")
  void givesTheCleanFilesValues(String content) {
    assertThat(Read.all(text(content), 3)).isEqualTo(VALUES);
  }

  @ParameterizedTest
  @CsvSource({"UTF-16,''", "UTF-16LE,\ufeff", "UTF-16LE,''", "UTF-32LE,\ufeff", "windows-1252,''"})
  void decodesAndUnzips(String charset, String mark) throws IOException {
    ByteArrayOutputStream zipped = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(zipped)) {
      out.write((mark + "µs,b,c\n" + CLEAN).getBytes(charset));
    }
    assertThat(Read.all(Samples.from(new ByteArrayInputStream(zipped.toByteArray())), 3))
        .isEqualTo(VALUES);
  }

  @Test
  void picksAndDropsColumns() {
    String labelled = "kind,a,b,c\n" + prefixed("cat", "dog", "cat", "cat");
    assertThatThrownBy(() -> Read.all(text(labelled), 3))
        .hasMessageContainingAll("\"cat\"", "line 2", "dropColumns(\"1\")");
    assertThat(Read.all(text(labelled).dropColumns("kind"), 3)).isEqualTo(VALUES);
    assertThat(Read.all(text(prefixed("cat", "dog", "cat", "cat")).columns("2-"), 3))
        .isEqualTo(VALUES);
    assertThat(Read.all(text(labelled).columns("last", "a"), 2)).startsWith(300, 1.5);
    assertThatThrownBy(() -> Read.all(text(labelled).columns("z"), 3))
        .hasMessageContaining("kind, a, b, c");
  }

  @Test
  void asksWhereTheFileIsAmbiguous() {
    assertThatThrownBy(() -> Read.all(text("1,234;5\n2,500;6\n"), 2))
        .hasMessageContainingAll("1,234", "decimal(',')");
    assertThat(Read.all(text("1,234;5\n2,500;6\n").decimal(','), 2))
        .containsExactly(1.234, 5, 2.5, 6);
    assertThat(Read.all(text("1,234;5\n2,500;6\n").decimal('.'), 2))
        .containsExactly(1234, 5, 2500, 6);
    assertThatThrownBy(() -> Read.all(text("0,1,2\n" + CLEAN), 3))
        .hasMessageContainingAll("header(true)", "header(false)");
    assertThat(Read.all(text("0,1,2\n" + CLEAN).header(true), 3)).isEqualTo(VALUES);
    assertThat(Read.all(text("0,1,2\n" + CLEAN).header(false), 3)).hasSize(15);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "8.75|NaN|row 3",
        "8.75||an empty cell",
        "1.5|NA|row 1",
        "1.5|1.5x|row 1",
        "8.75|1e999|row 3",
        "8.75|8f|row 3",
        ",0\\n|\\n|Line 3",
        "3.5|3,5|Line 4"
      })
  void namesTheRowOfABadValue(String good, String bad, String message) {
    String content =
        CLEAN.replace(good.replace("\\n", "\n"), bad == null ? "" : bad.replace("\\n", "\n"));
    assertThatThrownBy(() -> Read.all(text(content), 3))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(message);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a,b,c\n", "# nothing\n"})
  void refusesAFileWithoutNumbers(String content) {
    assertThatThrownBy(() -> Read.all(text(content), 3))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("no numbers");
  }

  @Test
  void givesEachInputOfOneValueTheColumnOfItsName() throws IOException {
    List<Input> inputs =
        Stream.of("length__cm_", "age")
            .map(name -> Input.of(name, ElementType.FLOAT32, 1))
            .toList();
    String table = "Age,kind,length (cm)\n7,cat,1.5\n9,dog,2.5\n";
    assertThat(Read.all(text(table), inputs, 0)).containsExactly(1.5, 2.5);
    assertThat(Read.all(text(table), inputs, 1)).containsExactly(7, 9);
    assertThatThrownBy(() -> Read.all(text(table).dropColumns("Age"), inputs, 0))
        .hasMessageContaining("one column for each of its 2 inputs");
  }
}
