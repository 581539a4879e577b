package org.descrambler.formats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import blue.strategic.parquet.ParquetWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import org.apache.parquet.schema.MessageTypeParser;
import org.descrambler.data.SampleFiles;
import org.descrambler.data.Samples;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Files that pandas wrote are tested in interop/. */
class FormatsTest {
  private static final double[] VALUES = {1.5, 2, -3.25, 4, 0.1, 6};

  @TempDir Path folder;

  private static double[] read(SampleSource source) {
    try (SampleSource.Cursor cursor = source.open(List.of(Input.of("x", ElementType.FLOAT64, 2)))) {
      return cursor.next(100, 0).inputs().get(0).toDoubles();
    }
  }

  private Path workbook(Consumer<Workbook> more) throws IOException {
    try (OutputStream out = Files.newOutputStream(folder.resolve("a.xlsx"));
        Workbook book = new Workbook(out, "test", "1.0")) {
      book.newWorksheet("about").value(0, 0, "Measured in March");
      Worksheet sheet = book.newWorksheet("data");
      for (int j = 0; j < 3; j++) sheet.value(1, j + 1, List.of("a", "b", "day").get(j));
      for (int i = 0; i < 3; i++) {
        sheet.value(i + 2, 1, VALUES[2 * i]);
        sheet.value(i + 2, 2, VALUES[2 * i + 1]);
        sheet.value(i + 2, 3, LocalDate.of(2024, 3, 1 + i));
        sheet.style(i + 2, 3).format("yyyy-mm-dd").set();
      }
      more.accept(book);
    }
    return folder.resolve("a.xlsx");
  }

  /** From JDK 24 on, the parser's default allows 100,000. */
  @Test
  void aWorkbookMayHaveAnyNumberOfEscapes() throws IOException {
    Path file =
        workbook(
            book -> {
              Worksheet notes = book.newWorksheet("notes");
              for (int i = 0; i < 5; i++) notes.value(i, 0, "&".repeat(30_000) + "note " + i);
            });
    assertThat(read(Samples.from(file).columns("a", "b"))).containsExactly(VALUES);
  }

  private Path parquet() throws IOException {
    Path file = folder.resolve("a.parquet");
    try (ParquetWriter<Integer> writer =
        ParquetWriter.writeFile(
            MessageTypeParser.parseMessageType(
                "message m { required double a; required int64 b; required binary day (UTF8); }"),
            file.toFile(),
            (i, row) -> {
              row.write("a", VALUES[2 * i]);
              row.write("b", (long) VALUES[2 * i + 1]);
              row.write("day", "Monday");
            })) {
      for (int i = 0; i < 3; i++) writer.write(i);
    }
    return file;
  }

  @Test
  void aDateIsNoNumber() throws IOException {
    SampleFiles book = Samples.from(workbook(nothing -> {}));
    assertThat(read(book.dropColumns("day"))).isEqualTo(VALUES);
    assertThatThrownBy(() -> read(book.columns("a", "day"))).hasMessageContaining("2024-03-01");
  }

  @Test
  void aSheetThatCannotBeReadIsNotPassedOverForAnother() throws IOException {
    SampleFiles book =
        Samples.from(
            workbook(
                more -> {
                  Worksheet summary = more.newWorksheet("summary");
                  for (int i = 0; i < 4; i++) summary.value(i / 2, i % 2, i + 0.5);
                }));
    assertThatThrownBy(() -> read(book)).hasMessageContaining("data, summary");
    assertThat(read(book.variable("summary"))).containsExactly(0.5, 1.5, 2.5, 3.5);
  }

  @Test
  void aColumnOfWordsGivesTheClasses() throws IOException {
    SampleFiles table = Samples.from(parquet()).targets("day");
    assertThat(read(table)).isEqualTo(VALUES);
    try (SampleSource.Cursor cursor = table.open(List.of(Input.of("x", ElementType.FLOAT32, 2)))) {
      assertThat(cursor.targets().orElseThrow().classes()).containsExactly("Monday");
    }
  }

  @Test
  void damagedFilesAreRefusedOrReadWhole() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    for (Path file : List.of(workbook(nothing -> {}), parquet())) {
      byte[] whole = Files.readAllBytes(file);
      int refused = 0;
      for (int round = 0; round < 200; round++) {
        byte[] bytes =
            Arrays.copyOf(
                whole, round % 5 == 0 ? 5 + random.nextInt(whole.length - 5) : whole.length);
        bytes[random.nextInt(bytes.length)] ^= (byte) (1 << random.nextInt(8));
        Files.write(file, bytes);
        try {
          assertThat(read(Samples.from(file).columns("a", "b"))).hasSameSizeAs(VALUES);
        } catch (InputException e) {
          refused++;
        }
      }
      assertThat(refused).as(file.toString()).isGreaterThan(40);
    }
  }

  @Test
  void aRowThatSumsUpTheOthersIsNoSample() throws IOException {
    Path book = workbook(nothing -> {});
    try (FileSystem zip = FileSystems.newFileSystem(book)) {
      Path sheet = zip.getPath("xl/worksheets/sheet2.xml");
      String totals =
          "<row r='6'><c r='B6'><f>SUM(B3:B5)</f><v>-1.65</v></c><c r='C6'><f>AVERAGE(C3:C5)</f><v>4</v></c></row>";
      String derived =
          "<row r='7'><c r='B7'><f>B3*2</f><v>3</v></c><c r='C7'><f>SUM(B3:B4)</f><v>-1.75</v></c></row>";
      Files.writeString(
          sheet,
          Files.readString(sheet).replace("</sheetData>", totals + derived + "</sheetData>"));
    }
    assertThat(read(Samples.from(book).columns("a", "b")))
        .containsExactly(1.5, 2, -3.25, 4, 0.1, 6, 3, -1.75);
  }
}
