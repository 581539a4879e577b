package org.descrambler.keras;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.descrambler.Descrambler;
import org.descrambler.data.Npy;
import org.descrambler.data.Samples;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/**
 * The layers fc1, fc2 and fc3 after ten steps of Adam in real Keras.
 * interop/trained_keras_fixtures.py writes them.
 *
 * @param state Adam's variables in their stored order, as "PLACE scalar" or "PLACE LAYER WEIGHT
 *     MOMENT"
 * @param signals the samples "x", the "output", and each hidden layer's values as "LAYER SIDE"
 */
record TrainedByKeras(Path file, SortedMap<String, Tensor> state, Map<String, Tensor> signals) {
  /** That of the input, and of every layer. */
  static final int WIDTH = 5;

  /** Takes a name of the form MODEL-VERSION-EXTENSION. */
  static TrainedByKeras unpack(String name, Path folder) throws IOException {
    Path archive = Path.of("src/test/resources/trained-by-keras", name + ".zip");
    String model = name.replaceFirst(".*-", "m.");
    try (FileSystem zip = FileSystems.newFileSystem(archive)) {
      return new TrainedByKeras(
          Files.copy(zip.getPath(model), folder.resolve(model)),
          arrays(zip.getPath("state.npz")),
          arrays(zip.getPath("signals.npz")));
    }
  }

  private static SortedMap<String, Tensor> arrays(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return new TreeMap<>(Npy.readArchive(in, file.toString()));
    }
  }

  /** A column for each neuron, as Keras has it. A bias is one row. */
  static DMatrixRMaj matrix(Tensor array) {
    return DMatrixRMaj.wrap(array.size() / WIDTH, WIDTH, array.toDoubles());
  }

  Descrambler open() {
    return Descrambler.open(file).report(false).control(false);
  }

  SampleSource samples() {
    return Samples.of(signals.get("x"));
  }
}
