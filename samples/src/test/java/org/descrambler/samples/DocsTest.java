package org.descrambler.samples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.GradientCheck;
import org.descrambler.contract.DocExamples;
import org.descrambler.contract.Mlp;
import org.descrambler.data.Npy;
import org.descrambler.samples.internal.Training;
import org.descrambler.samples.internal.deer.DeerNet;
import org.descrambler.samples.internal.deer.DeerTraces;
import org.descrambler.spi.Criterion;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.lossfunctions.LossFunctions;

class DocsTest {

  private static List<Path> files(String folder, String ending) throws IOException {
    try (Stream<Path> all = Files.walk(Path.of(folder))) {
      return all.filter(file -> file.toString().endsWith(ending)).toList();
    }
  }

  private static List<Path> pages() throws IOException {
    return Stream.concat(Stream.of(Path.of("../README.md")), files("../docs", ".md").stream())
        .toList();
  }

  /** Spark's module runs its own. */
  @Test
  void everyJavaExampleCompilesAndRunsAsShown(@TempDir Path folder) throws Exception {
    Map<String, Class<?>> examples =
        DocExamples.compile(
            pages().stream().filter(page -> !page.endsWith("spark.md")).toList(), folder);
    assertThat(examples)
        .containsOnlyKeys(
            "Explain", "ExplainRow", "FindEquation", "Smooth", "Inspect", "Hooks", "SparseWeights");
    for (String name : List.of("Explain", "Smooth", "Inspect"))
      DocExamples.call(
          examples.get(name),
          (Object)
              new String[] {
                "deernet/deernet.onnx", "deernet/traces.npy", folder.resolve(name).toString()
              });
    assertThat(folder.resolve("Explain/response.npy")).exists();
    assertThat(folder.resolve("Smooth/deernet.reduced.onnx")).exists();
    Path table = folder.resolve("table.npy");
    Npy.write(Mlp.gaussian(60, 2, 1, 1), table);
    Path linear = folder.resolve("linear.zip");
    OutputLayer sum =
        new OutputLayer.Builder(LossFunctions.LossFunction.MSE)
            .nIn(2)
            .nOut(1)
            .activation(Activation.IDENTITY)
            .build();
    MultiLayerNetwork network =
        new MultiLayerNetwork(new NeuralNetConfiguration.Builder().seed(1).list(sum).build());
    network.init();
    network.save(linear.toFile());
    DocExamples.call(
        examples.get("FindEquation"),
        (Object)
            new String[] {linear.toString(), table.toString(), folder.resolve("found").toString()});
    assertThat(folder.resolve("found/equation.xlsx")).exists();
    DocExamples.call(
        examples.get("ExplainRow"), (Object) new String[] {linear.toString(), table.toString()});

    DataSetIterator traces = Training.batches(DeerTraces.simulate(200, 1), 100, 1);
    DocExamples.call(examples.get("Hooks"), DeerNet.create(1, 5, 8), traces, traces, folder);
    assertThat(folder.resolve("with-history/report.html")).exists();
    Criterion sparse = (Criterion) examples.get("SparseWeights").getConstructor().newInstance();
    assertThat(GradientCheck.error(sparse, 6, 1)).isLessThan(1e-5);
  }

  @Test
  void everyLinkLeadsSomewhere() throws IOException {
    for (Path page : pages()) {
      for (MatchResult link :
          Pattern.compile("]\\(([^)#:]*)(?:#([^)]+))?\\)")
              .matcher(Files.readString(page))
              .results()
              .toList()) {
        Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
        assertThat(target).exists();
        if (link.group(2) != null)
          assertThat(anchors(target)).as(page + ": " + link.group()).contains(link.group(2));
      }
    }
  }

  private static List<String> anchors(Path page) throws IOException {
    return Files.readAllLines(page).stream()
        .filter(line -> line.startsWith("#"))
        .map(
            line ->
                line.toLowerCase(Locale.ROOT).replaceAll("[^\\w -]", "").strip().replace(' ', '-'))
        .toList();
  }
}
