package example;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.dl4j.Dl4j;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.nd4j.linalg.factory.Nd4j;

class Dl4jConsumerTest {
  @Test
  void theDocumentedDependenciesAreEnough(@TempDir Path out) throws IOException {
    String page = Files.readString(Path.of("../../docs/dl4j.md"));
    int start = page.indexOf("```xml") + "```xml".length();
    String snippet = page.substring(start, page.indexOf("```", start));
    assertTrue(
        Files.readString(Path.of("pom.xml"))
            .replaceAll("\\s", "")
            .contains(snippet.replaceAll("\\s", "")));
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            new NeuralNetConfiguration.Builder()
                .list(
                    new DenseLayer.Builder().nIn(5).nOut(8).build(),
                    new OutputLayer.Builder().nIn(8).nOut(3).build())
                .build());
    network.init();
    assertTrue(
        Files.exists(
            Dl4j.open(network)
                .explain(Dl4j.samples(Nd4j.randn(100, 5)))
                .save(out)
                .report()
                .orElseThrow()));
  }
}
