package org.descrambler.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Targets;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TargetsTest {
  private static final List<Input> INPUTS = List.of(Input.of("x", ElementType.FLOAT64, 2));
  private static final String TABLE =
      "kind,a,size,b\nsea lion,1.5,7.5,2\ncat,3.5,8.5,4\nsea lion,5.5,9.5,6\n";
  private static final double[] SAMPLES = {1.5, 2, 3.5, 4, 5.5, 6};
  @TempDir Path folder;

  private Path file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private SampleFiles samples() throws IOException {
    return Samples.from(file("x.csv", "a,b\n1.5,2\n3.5,4\n5.5,6\n"));
  }

  /** Reads in batches of two, checks the samples, and returns the targets as text. */
  private static List<String> targets(SampleSource source) {
    List<String> read = new ArrayList<>();
    DoubleStream.Builder samples = DoubleStream.builder();
    try (SampleSource.Cursor cursor = source.open(INPUTS)) {
      Targets targets = cursor.targets().orElseThrow();
      for (Batch batch = cursor.next(2, 0); batch != null; batch = cursor.next(2, 0)) {
        Arrays.stream(batch.inputs().get(0).toDoubles()).forEach(samples);
        for (double value : targets.latest().toDoubles())
          read.add(
              targets.classes().isEmpty()
                  ? Double.toString(value)
                  : targets.classes().get((int) value));
      }
    }
    assertThat(samples.build().toArray()).isEqualTo(SAMPLES);
    return read;
  }

  @Test
  void aColumnOfTheTableLeavesTheSamples() throws IOException {
    SampleFiles table = Samples.from(file("t.csv", TABLE));
    assertThat(targets(table.dropColumns("size").targets("kind")))
        .containsExactly("sea lion", "cat", "sea lion");
    assertThat(targets(table.dropColumns("kind").targets("3")))
        .containsExactly("7.5", "8.5", "9.5");
    try (SampleSource.Cursor cursor = table.dropColumns("kind").targets("size").open(INPUTS)) {
      assertThat(cursor.columns()).containsExactly("a", "b");
      assertThat(cursor.targets().orElseThrow().columns()).containsExactly("size");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "class 2\nnone\nclass 2\n",
        "label\nclass 2\nnone\nclass 2",
        ",label\n0,class 2\n1,none\n2,class 2\n",
        "\ufeff\"class 2\"\r\n\"none\"\r\n\"class 2\"\r\n"
      })
  void readsWordsFromAFileOfTheirOwn(String text) throws IOException {
    assertThat(targets(samples().targets(file("y.txt", text))))
        .containsExactly("class 2", "none", "class 2");
  }

  @Test
  void joinedFilesShareTheirClasses() throws IOException {
    SampleFiles both =
        Samples.from(
            file("1.csv", "a,b,y\n1.5,2,dog\n"), file("2.csv", "a,b,y\n3.5,4,cat\n5.5,6,dog\n"));
    assertThat(targets(both.targets("y"))).containsExactly("dog", "cat", "dog");
  }

  @Test
  void readsArraysColumnsOfArraysAndTargetsInColumns() throws IOException {
    Path archive = folder.resolve("both.npz");
    try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(archive))) {
      zip.putNextEntry(new ZipEntry("samples.npy"));
      Npy.write(Tensor.of(SAMPLES, 3, 2), zip);
      zip.putNextEntry(new ZipEntry("y.npy"));
      Npy.write(Tensor.of(new long[] {10, 9, 10}, 3), zip);
    }
    assertThat(targets(Samples.from(archive).targets("y"))).containsExactly("10", "9", "10");
    assertThat(targets(samples().targets(archive, "y"))).containsExactly("10", "9", "10");
    assertThatThrownBy(() -> targets(Samples.from(archive).targets("z")))
        .hasMessageContaining("samples, y");
    Path array = folder.resolve("a.npy");
    Npy.write(Tensor.of(new double[] {1.5, 2, 0.1, 3.5, 4, 0.2, 5.5, 6, 0.3}, 3, 3), array);
    assertThat(targets(Samples.from(array).targets("last"))).containsExactly("0.1", "0.2", "0.3");
    Npy.write(Tensor.of(new double[] {1, 2, 3, 4, 5, 6}, 2, 3), array);
    assertThat(targets(samples().targets(array)))
        .containsExactly("1.0", "4.0", "2.0", "5.0", "3.0", "6.0");
  }

  @ParameterizedTest
  @CsvSource({
    "1|2,2 targets",
    "cat|dog|cat|dog,4 targets",
    "1|nan|2,row 2",
    "cat|NA|dog,row 2",
    "1.5|2.5x|2,2.5x"
  })
  void refusesBadTargetsBeforeThePass(String lines, String message) throws IOException {
    SampleSource source = samples().targets(file("y.txt", lines.replace('|', '\n')));
    assertThatThrownBy(() -> source.open(INPUTS))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void rowsArePairedByAColumnOfIdsThatBothTablesHave() throws IOException {
    SampleFiles samples =
        Samples.from(file("x.csv", "case_id,a,b\nq,1.5,2\nr,3.5,4\np,5.5,6\n"))
            .dropColumns("case_id");
    assertThat(
            targets(samples.targets(file("y.csv", "Case_ID,y\np,0.1\nq,0.2\ns,0.4\nr,0.3\n"), "y")))
        .containsExactly("0.2", "0.3", "0.1");
    assertThatThrownBy(
            () -> targets(samples.targets(file("y.csv", "case_id,y\np,0.1\nq,0.2\nq,0.3\n"), "y")))
        .hasMessageContaining("for the id q")
        .hasMessageContaining("rename that column");
    assertThat(targets(samples.targets(file("y.csv", "other,y\np,0.1\nq,0.2\nq,0.3\n"), "y")))
        .containsExactly("0.1", "0.2", "0.3");
  }

  @Test
  void aNumberThatIsAlsoANameIsRefusedUntilItIsSpelledOut() throws IOException {
    SampleFiles table =
        Samples.from(file("t.csv", "3,a,b\n0.1,1.5,2\n0.2,3.5,4\n0.3,5.5,6\n")).header(true);
    assertThatThrownBy(() -> targets(table.targets("3")))
        .hasMessageContaining("name=3")
        .hasMessageContaining("number=3");
    assertThat(targets(table.targets("name=3"))).containsExactly("0.1", "0.2", "0.3");
    assertThat(Read.all(table.columns("number=3"), 1)).containsExactly(2, 4, 6);
  }
}
