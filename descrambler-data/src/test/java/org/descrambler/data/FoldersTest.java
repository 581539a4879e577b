package org.descrambler.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.awt.image.BufferedImage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import javax.imageio.ImageIO;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Targets;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FoldersTest {
  private static final List<Input> TWO = List.of(Input.of("x", ElementType.FLOAT64, 2));

  @TempDir Path folder;

  private Path write(String name, String text) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.writeString(folder.resolve(name), text);
  }

  @Test
  void contentDecidesWhereAnEndingDoesNotAndTheRestIsNamed() throws IOException {
    write("a.csv", "1.5,2\n");
    write("b.asc", "3.5 4\n");
    write("notes.txt", "Measured in 2024, on two days.\n");
    write("README", "1 2\n");
    write(".hidden.csv", "9,9\n");
    write("earlier/result.json", "{}");
    write("earlier/P.csv", "9,9\n");
    assertThat(Read.all(Samples.from(folder), 2)).containsExactly(1.5, 2, 3.5, 4);
    try (SampleSource.Cursor cursor = Samples.from(folder).open(TWO)) {
      assertThat(cursor.reading().orElseThrow())
          .contains("from 2 files")
          .endsWith("Left out: the files README, earlier/, notes.txt.");
    }
  }

  @Test
  void subfoldersAreReadIfTheyAreAllThereIs() throws IOException {
    write("day1/a.csv", "1.5,2\n");
    write("day2/a.csv", "3.5,4\n");
    assertThat(Read.all(Samples.from(folder), 2)).containsExactly(1.5, 2, 3.5, 4);
    write("z.csv", "5.5,6\n");
    assertThatThrownBy(() -> Read.all(Samples.from(folder), 2))
        .hasMessageContainingAll("subfolders(true)", "subfolders(false)");
    assertThat(Read.all(Samples.from(folder).subfolders(true), 2)).hasSize(6);
    assertThat(Read.all(Samples.from(folder).subfolders(false), 2)).containsExactly(5.5, 6);
  }

  @Test
  void theFileOfTargetsIsNoSample() throws IOException {
    write("a.csv", "1.5,2\n3.5,4\n");
    assertThat(Read.all(Samples.from(folder).targets(write("y.csv", "0.5,1\n2.5,7\n")), 2))
        .hasSize(4);
  }

  @Test
  void manyFilesGiveOneNoteAndKeepTheirTargets() throws IOException {
    for (int i = 0; i < 300; i++)
      write("%03d.csv".formatted(i), "id,a,b,y\n7,%s,0.5,%s\n".formatted(i, i + 0.25));
    try (SampleSource.Cursor cursor = Samples.from(folder).targets("y").open(TWO)) {
      assertThat(cursor.notes()).singleElement().asString().contains("299 more files");
      for (int i = 0; i < 300; i++) {
        assertThat(cursor.next(1, 0).inputs().get(0).toDoubles()).containsExactly(i, 0.5);
        assertThat(cursor.targets().orElseThrow().latest().toDoubles()).containsExactly(i + 0.25);
      }
    }
  }

  @Test
  void imagesTakeTheModelsLayoutAndTheirFoldersAreClasses() throws IOException {
    BufferedImage image = new BufferedImage(2, 1, BufferedImage.TYPE_INT_RGB);
    image.setRGB(0, 0, 2, 1, new int[] {0xff0033, 0x006600}, 0, 2);
    for (String name : List.of("dog", "cat"))
      ImageIO.write(
          image, "png", Files.createDirectory(folder.resolve(name)).resolve("1.png").toFile());
    SampleFiles images = Samples.from(folder);
    assertThat(Read.all(images, 1, 2, 3)).startsWith(255, 0, 51, 0, 102, 0);
    assertThat(Read.all(images.pixels(0, 1), 3, 1, 2)).startsWith(1, 0, 0, 0.4, 0.2, 0);
    assertThatThrownBy(() -> Read.all(images, 4, 4, 3)).hasMessageContaining("not resized");
    try (SampleSource.Cursor cursor = images.targets("folder").open(TWO)) {
      assertThat(cursor.targets().orElseThrow().classes()).containsExactly("cat", "dog");
      assertThat(cursor.notes()).singleElement().asString().contains("from 0 to 255");
    }
  }

  private static List<String> labels(SampleSource source) {
    try (SampleSource.Cursor cursor = source.open(TWO)) {
      cursor.next(100, 0);
      Targets targets = cursor.targets().orElseThrow();
      return Arrays.stream(targets.latest().toDoubles())
          .mapToObj(code -> targets.classes().get((int) code))
          .toList();
    }
  }

  @Test
  void targetsFollowTheNamesOfTheFilesOrSayInWhichOrderTheyWerePaired() throws IOException {
    for (int number : new int[] {1, 2, 10}) write("traces/s" + number + ".txt", number + " 0.5\n");
    SampleFiles traces = Samples.from(folder.resolve("traces"));
    Path named = write("y.csv", "file;kind\ns1.txt;one\ns2.txt;two\ns10;ten\n");
    assertThat(labels(traces.targets(named, "kind"))).containsExactly("one", "ten", "two");
    assertThat(labels(traces.targets(named))).containsExactly("one", "ten", "two");
    assertThatThrownBy(() -> labels(traces.targets(write("y.csv", "s1,one\ns2,two\ns3,ten\n"))))
        .hasMessageContaining("s10.txt");
    try (SampleSource.Cursor cursor = traces.targets(write("y.csv", "one\ntwo\nten\n")).open(TWO)) {
      assertThat(cursor.notes()).singleElement().asString().contains("s1.txt, s10.txt, s2.txt");
    }
  }

  @Test
  void anyFilesMayTakeTheirClassesFromTheirFolders() throws IOException {
    write("cat/a.csv", "1.5,2\n3.5,4\n");
    write("dog/a.csv", "5.5,6\n");
    assertThat(labels(Samples.from(folder).targets("folder"))).containsExactly("cat", "cat", "dog");
  }

  @Test
  void eachTableOfAFolderIsOneSequence() throws IOException {
    write("a.csv", "1.5,2\n3.5,4\n0.5,1\n");
    write("b.csv", "5.5,6\n7.5,8\n");
    try (SampleSource.Cursor cursor =
        Samples.from(folder).open(List.of(Input.of("x", ElementType.FLOAT64, -1, 2)))) {
      assertThat(cursor.next(9, 0).inputs().get(0).shape()).containsExactly(1, 3, 2);
      assertThat(cursor.next(9, 0).inputs().get(0).toDoubles()).containsExactly(5.5, 6, 7.5, 8);
    }
  }

  @Test
  void aFileOfWavelengthsIsTheAxisOfTheOthers() throws IOException {
    write("a.txt", "3 1 4 1 5\n");
    write("wavelengths.txt", "400 410 420 430 440\n");
    assertThat(Read.all(Samples.from(folder), 5)).containsExactly(3, 1, 4, 1, 5);
  }
}
