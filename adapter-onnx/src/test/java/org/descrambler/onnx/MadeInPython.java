package org.descrambler.onnx;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.descrambler.Descrambler;
import org.descrambler.data.Npy;
import org.descrambler.spi.Tensor;

/** Models, their data, and the values that Python expects. interop/onnx_fixtures.py writes them. */
final class MadeInPython {
  private static final Path FOLDER = Path.of("src/test/resources/made-in-python");

  private MadeInPython() {}

  static Descrambler model(String name) {
    return Descrambler.open(FOLDER.resolve(name + ".onnx")).report(false).control(false);
  }

  static Path table(String name) {
    return FOLDER.resolve(name + ".csv");
  }

  static Map<String, Tensor> arrays(String name) throws IOException {
    try (InputStream in = Files.newInputStream(FOLDER.resolve(name + ".npz"))) {
      return Npy.readArchive(in, name);
    }
  }

  static double expected(String name, String key) throws IOException {
    return arrays(name).get(key).get(0);
  }
}
