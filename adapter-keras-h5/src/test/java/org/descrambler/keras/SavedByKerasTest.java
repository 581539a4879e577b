package org.descrambler.keras;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.SoftAssertions.assertSoftly;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.descrambler.Descrambler;
import org.descrambler.data.Npy;
import org.descrambler.data.Samples;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Network;
import org.descrambler.spi.Output;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Models from Keras 3 and tf-keras, and their outputs. interop/make_fixtures.py writes them. */
class SavedByKerasTest {
  private static final Path FOLDER = Path.of("src/test/resources/saved-by-keras");

  /** As a share of an output's largest magnitude. */
  private static final double TOLERANCE = 1e-4;

  @TempDir Path unpacked;

  /** Each is named MODEL-VERSION-EXTENSION.zip, and holds the model as m.EXTENSION. */
  static List<String> fixtures() throws IOException {
    List<String> names = names(FOLDER).stream().filter(name -> name.endsWith(".zip")).toList();
    assertThat(names).hasSize(32);
    return names;
  }

  @ParameterizedTest
  @MethodSource("fixtures")
  void aModelGivesTheOutputsThatKerasGave(String fixture) throws IOException {
    Network network = Descrambler.open(unpack(fixture)).network();
    SortedMap<String, Tensor> expected = arrays("outputs.npz");
    assertThat(network.outputs())
        .as(fixture)
        .extracting(Output::standsInFor)
        .containsOnlyNulls()
        .hasSize(expected.size());

    Iterator<Tensor> outputs = run(network).iterator();
    assertSoftly(
        softly ->
            expected.forEach(
                (layer, theirs) ->
                    softly
                        .assertThat(outputs.next().toDoubles())
                        .as("%s %s", fixture, layer)
                        .containsExactly(theirs.toDoubles(), within(TOLERANCE * largest(theirs)))));
  }

  private List<Tensor> run(Network network) throws IOException {
    Tensor[] inputs = arrays("inputs.npz").values().toArray(Tensor[]::new);
    try (SampleSource.Cursor cursor = Samples.of(inputs).open(network.inputs());
        ActivationPropagator evaluator = network.evaluator()) {
      return evaluator.run(cursor.next(inputs[0].rows(), 0));
    }
  }

  /** Returns the model's file. */
  private Path unpack(String fixture) throws IOException {
    try (FileSystem zip = FileSystems.newFileSystem(FOLDER.resolve(fixture))) {
      for (String name : names(zip.getPath("/")))
        Files.copy(zip.getPath(name), unpacked.resolve(name));
    }
    return unpacked.resolve(fixture.replaceFirst(".*-(.*)\\.zip", "m.$1"));
  }

  /** The names sort in the model's order. */
  private SortedMap<String, Tensor> arrays(String name) throws IOException {
    try (InputStream in = Files.newInputStream(unpacked.resolve(name))) {
      return new TreeMap<>(Npy.readArchive(in, name));
    }
  }

  private static List<String> names(Path folder) throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }

  private static double largest(Tensor tensor) {
    return Arrays.stream(tensor.toDoubles()).map(Math::abs).max().orElseThrow();
  }
}
