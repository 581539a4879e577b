package org.descrambler.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Files from h5py and netCDF4, and what those read back. interop/make_fixtures.py writes them. */
class SavedByHdf5Test {
  private static final Path FOLDER = Path.of("src/test/resources/saved-by-hdf5");

  /** A dataset, and its library's values, in which NaN stands for a masked one. */
  record Dataset(Path file, String name, Tensor expected) {
    boolean hasMaskedValues() {
      return Arrays.stream(expected.toDoubles()).anyMatch(Double::isNaN);
    }

    double[] read() {
      long[] shape = expected.shape();
      return Read.all(
          Samples.from(file).variable(name).transposed(false),
          shape.length == 1 ? new long[] {1} : Arrays.copyOfRange(shape, 1, shape.length));
    }

    @Override
    public String toString() {
      return file.getFileName() + " " + name;
    }
  }

  private static List<Dataset> datasets() throws IOException {
    List<Path> files;
    try (Stream<Path> all = Files.list(FOLDER)) {
      files = all.filter(file -> file.toString().matches(".*\\.(h5|nc)")).sorted().toList();
    }
    assertThat(files).hasSize(10);
    List<Dataset> datasets = new ArrayList<>();
    for (Path file : files)
      try (InputStream in = Files.newInputStream(Path.of(file + ".npz"))) {
        Npy.readArchive(in, file + ".npz")
            .forEach((name, values) -> datasets.add(new Dataset(file, name, values)));
      }
    return datasets;
  }

  static List<Dataset> whole() throws IOException {
    return datasets().stream().filter(dataset -> !dataset.hasMaskedValues()).toList();
  }

  static List<Dataset> masked() throws IOException {
    return datasets().stream().filter(Dataset::hasMaskedValues).toList();
  }

  @ParameterizedTest
  @MethodSource("whole")
  void aDatasetHasTheValuesThatItsLibraryReads(Dataset dataset) {
    assertThat(dataset.read()).as("%s", dataset).isEqualTo(dataset.expected().toDoubles());
  }

  @ParameterizedTest
  @MethodSource("masked")
  void aValueThatNetCdfMasksIsRefused(Dataset dataset) {
    assertThatThrownBy(dataset::read, "%s", dataset)
        .isInstanceOf(InputException.class)
        .hasMessageContaining("a missing value");
  }
}
