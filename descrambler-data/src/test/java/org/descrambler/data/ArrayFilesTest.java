package org.descrambler.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import us.hebi.matlab.mat.format.Mat5;
import us.hebi.matlab.mat.types.Sink;
import us.hebi.matlab.mat.types.Sinks;

/** Files that NumPy, SciPy and h5py wrote are tested in interop/. */
class ArrayFilesTest {
  @TempDir Path folder;

  private static Tensor counting(long... shape) {
    return Tensor.of(
        IntStream.range(0, (int) Tensor.size(shape)).asDoubleStream().toArray(), shape);
  }

  private Path npy(String name, Tensor tensor) throws IOException {
    Npy.write(tensor, folder.resolve(name));
    return folder.resolve(name);
  }

  private Path npz(Map<String, Tensor> arrays) throws IOException {
    try (ZipOutputStream zip =
        new ZipOutputStream(Files.newOutputStream(folder.resolve("arrays.npz")))) {
      for (String name : new TreeSet<>(arrays.keySet())) {
        zip.putNextEntry(new ZipEntry(name + ".npy"));
        Npy.write(arrays.get(name), zip);
      }
    }
    return folder.resolve("arrays.npz");
  }

  private static Path edited(Path file, String from, String to) throws IOException {
    return Files.writeString(
        file,
        Files.readString(file, StandardCharsets.ISO_8859_1).replace(from, to),
        StandardCharsets.ISO_8859_1);
  }

  @Test
  void detectsSamplesInColumnsOnlyWhereNothingElseFits() throws IOException {
    Path file = npy("a.npy", counting(2, 5));
    assertThat(Read.all(Samples.from(file), 2)).startsWith(0, 5, 1, 6);
    assertThatThrownBy(() -> Read.all(Samples.from(file).transposed(false), 2))
        .hasMessageContaining("5 columns");
    assertThatThrownBy(() -> Read.all(Samples.from(npy("b.npy", counting(4, 5))), 4))
        .hasMessage(
            "b.npy has 5 columns, but input \"x\" takes 4. If the samples are in columns, pass SampleFiles.transposed(true); to leave out a label or index, pass SampleFiles.dropColumns(…); for a column of right answers, pass SampleFiles.targets(\"NAME\").");
    assertThat(Read.all(Samples.from(folder.resolve("b.npy")).dropColumns("1"), 4))
        .startsWith(1, 2, 3, 4, 6);
  }

  @Test
  void reshapesFlatSamplesButNeverReordersAxes() throws IOException {
    assertThat(Read.all(Samples.of(counting(3, 6)), 2, 3)).hasSize(18);
    assertThat(Read.all(Samples.of(counting(3, 6)), -1, 2)).hasSize(18);
    assertThat(Read.all(Samples.of(counting(6)), 6)).hasSize(6);
    assertThatThrownBy(() -> Read.all(Samples.of(counting(5, 3, 2)), 2, 3))
        .hasMessageContaining("shape 3 x 2");
  }

  @Test
  void readsFortranOrder() throws IOException {
    assertThat(
            Read.all(Samples.from(edited(npy("f.npy", counting(3, 2, 2)), "False", "True ")), 2, 2))
        .startsWith(0, 6, 3, 9, 1, 7, 4, 10);
  }

  @Test
  void joinsFilesAndFoldersAndMatchesInputsByName() throws IOException {
    npy("1.npy", counting(3, 2));
    npy("2.npy", counting(1, 2));
    Files.writeString(folder.resolve("README.md"), "not data");
    assertThat(Read.all(Samples.from(folder), 2)).containsExactly(0, 1, 2, 3, 4, 5, 0, 1);
    List<Input> inputs =
        List.of(Input.of("a", ElementType.FLOAT32, 2), Input.of("b", ElementType.INT64, 1));
    Path both = npz(Map.of("a", counting(3, 2), "b", counting(3)));
    assertThat(Read.all(Samples.from(both), inputs, 1)).containsExactly(0, 1, 2);
    assertThat(Read.all(Samples.from(both), 2)).hasSize(6);
    assertThatThrownBy(() -> Read.all(Samples.from(both), 5))
        .hasMessageContaining("variable(…): a, b");
    assertThat(Read.all(Samples.from(both).variable("a"), 2)).hasSize(6);
    assertThatThrownBy(() -> Read.all(Samples.from().and("a", folder.resolve("1.npy")), inputs, 0))
        .hasMessageContaining("no data for input \"b\"");
    assertThatThrownBy(
            () -> Read.all(Samples.from(both).and("a", folder.resolve("2.npy")), inputs, 0))
        .hasMessageContaining("has 4 samples");
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 7, 14})
  void namesTheRowOfANanOnTheFastPath(int index) throws IOException {
    Tensor values = counting(5, 3).copy(ElementType.FLOAT32);
    values.set(index, Double.NaN);
    Path file = npy("nan.npy", values);
    assertThatThrownBy(
            () -> Read.all(Samples.from(file), List.of(Input.of("x", ElementType.FLOAT32, 3)), 0))
        .hasMessageContaining("NaN in row " + (index / 3 + 1));
  }

  @Test
  void refusesPicklesFractionsForIntegersAndBombs() throws IOException {
    assertThatThrownBy(
            () -> Read.all(Samples.from(edited(npy("o.npy", counting(2, 2)), "'<f8'", "'|O' ")), 2))
        .hasMessageContaining("pickled");
    assertThatThrownBy(
            () ->
                Read.all(
                    Samples.of(new double[][] {{0.5}}),
                    List.of(Input.of("ids", ElementType.INT64, 1)),
                    0))
        .hasMessageContaining("takes integers");
    assertThatThrownBy(
            () ->
                Read.all(
                    Samples.from(
                        npz(Map.of("zeros", Tensor.zeros(ElementType.FLOAT64, 5_000_000, 2)))),
                    2))
        .hasMessageContaining("500-fold");
  }

  @Test
  @Timeout(120)
  @Tag("slow")
  void damagedFilesGetAClearErrorOrAResult() throws IOException {
    Path mat = folder.resolve("a.mat");
    try (Sink sink = Sinks.newStreamingFile(mat.toFile())) {
      Mat5.newWriter(sink)
          .setDeflateLevel(0)
          .writeMat(Mat5.newMatFile().addArray("a", Mat5.newMatrix(5, 3)));
    }
    try (var hdf5 = io.jhdf.HdfFile.write(folder.resolve("a.h5"))) {
      hdf5.putDataset("a", new double[5][3]);
    }
    List<Path> files =
        List.of(
            npy("a.npy", counting(5, 3)),
            npz(Map.of("a", counting(5, 3))),
            mat,
            folder.resolve("a.h5"),
            Files.writeString(folder.resolve("a.csv"), "t\n\"a\";b;c\n" + "1,5;2;3e1\n".repeat(5)));
    SplittableRandom random = new SplittableRandom(1);
    for (Path file : files) {
      byte[] whole = Files.readAllBytes(file);
      assertThat(Read.all(Samples.from(file), 3)).hasSize(15);
      int refused = 0;
      for (int round = 0; round < 500; round++) {
        byte[] bytes =
            Arrays.copyOf(whole, round % 5 == 0 ? 1 + random.nextInt(whole.length) : whole.length);
        for (int hits = 0; hits < 2; hits++)
          bytes[random.nextInt(bytes.length)] =
              (byte)
                  (round % 2 == 0
                      ? random.nextInt(256)
                      : "09,;\"\n(\u007f".charAt(random.nextInt(8)));
        Files.write(file, bytes);
        try {
          assertThat(Arrays.stream(Read.all(Samples.from(file), 3))).allMatch(Double::isFinite);
        } catch (InputException e) {
          refused++;
        }
      }
      assertThat(refused).as(file.toString()).isPositive();
    }
  }
}
