package example;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.data.Samples;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ConsumerTest {
  @Test
  void descramblesWithTheCoreAndOneAdapter(@TempDir Path out) {
    Result result =
        Descrambler.open(Path.of("../../samples/deernet/deernet.onnx"))
            .run(Samples.from(Path.of("../../samples/deernet/traces.npy")));
    assertTrue(result.taps().get(0).after() < 1e-3 * result.taps().get(0).before());
    assertTrue(Files.exists(result.save(out).model()));
    assertEquals("EJML", result.provenance().algebra());
  }

  @Test
  void noOtherFrameworkComesAlong() {
    for (String name : List.of("nd4j", "deeplearning4j", "spark", "bytedeco", "keras", "picocli"))
      assertFalse(System.getProperty("java.class.path").contains(name), name);
  }

  @Test
  void theJarsHaveModuleNamesSourcesAndJavadoc() throws Exception {
    Path jar =
        Path.of(Descrambler.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    assertEquals(
        "org.descrambler",
        java.lang.module.ModuleFinder.of(jar).findAll().iterator().next().descriptor().name());
    for (String kind : List.of("-sources.jar", "-javadoc.jar"))
      assertTrue(Files.exists(Path.of(jar.toString().replace(".jar", kind))), kind);
  }
}
