package org.descrambler.dl4j;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.descrambler.Descrambler;
import org.descrambler.contract.Shared;
import org.descrambler.data.Samples;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;

@Tag("conformance")
class Dl4jConformanceTest {
  static List<String> models() {
    List<String> names = Shared.names("models/dl4j", "(?!cg-2018).*\\.zip");
    assertThat(names).hasSize(4);
    return names;
  }

  @ParameterizedTest
  @MethodSource("models")
  void descramblesAndExports(String name, @TempDir Path out) {
    assertThat(
            Shared.exportsEveryWay(Descrambler.open(Shared.file("models/dl4j/" + name)), out)
                .skipped())
        .isEmpty();
  }

  @Test
  void refusesWhatDl4jCannotRestore() {
    assertThatThrownBy(
            () -> Descrambler.open(Shared.file("models/dl4j/cg-2018-tictactoe-conv.zip")))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("cannot restore", "save it again");
  }

  @Test
  void propagationMatchesTheMoonModelsStoredOutputs() throws IOException {
    Network network = Descrambler.open(Shared.file("models/dl4j/mln-2020-moon.zip")).network();
    try (SampleSource.Cursor cursor =
            Samples.from(Shared.file("models/dl4j/mln-2020-moon.inputs.csv"))
                .dropColumns("1")
                .open(network.inputs());
        ActivationPropagator evaluator = network.evaluator()) {
      Tensor outputs = evaluator.run(cursor.next(16, 0)).get(0);
      for (int i = 0; i < 2; i++) {
        INDArray stored =
            Nd4j.readBinary(Shared.file("models/dl4j/mln-2020-moon.output" + i + ".bin").toFile());
        assertThat(outputs.rows(0, stored.rows()).toDoubles())
            .containsExactly(stored.dup('c').data().asDouble(), within(1e-6));
      }
    }
  }

  @Test
  void noiseEntersAfterTheNormalizer() {
    Shared.assertNoiseEntersAfterTheNormaliser(
        Descrambler.open(Shared.file("cases/dl4j/dl4j_with_normalizer.zip")));
  }
}
