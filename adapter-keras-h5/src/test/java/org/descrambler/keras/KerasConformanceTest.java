package org.descrambler.keras;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.contract.Shared;
import org.descrambler.data.Samples;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tap;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("conformance")
class KerasConformanceTest {
  private static Descrambler open(String name) {
    return Descrambler.open(Shared.file("models/keras/" + name));
  }

  static List<String> models() {
    List<String> names = Shared.names("models/keras", "(?!tfk224-qkeras).*\\.(h5|keras)");
    assertThat(names).hasSize(11);
    return names;
  }

  @ParameterizedTest
  @MethodSource("models")
  void descramblesAndExports(String name, @TempDir Path out) {
    Result result = Shared.exportsEveryWay(open(name), out);
    assertThat(result.skipped().keySet())
        .extracting(Tap::layer)
        .isEqualTo(name.contains("oplambda") ? List.of("decoder_hidden_layer_0") : List.of());
    assertThat(result.skipped().values()).allMatch(reason -> reason.contains("\"z\" (Lambda)"));
  }

  @Test
  void refusesAQuantisedModel() {
    assertThatThrownBy(() -> open("tfk224-qkeras-jet.h5").run())
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("quantises", "before quantisation");
  }

  @ParameterizedTest
  @ValueSource(strings = {"k230-mnist-mlp", "tfk224-svhn-mlp"})
  void propagationMatchesTheStoredOutputs(String name) throws IOException {
    Network network = open(name + ".weights.h5").network();
    double[] stored =
        Arrays.stream(
                Files.readString(Shared.file("models/keras/" + name + ".outputs.dat"))
                    .strip()
                    .split("\\s+"))
            .mapToDouble(Double::parseDouble)
            .toArray();
    try (SampleSource.Cursor cursor =
            Samples.from(Shared.file("models/keras/" + name + ".inputs.dat"))
                .open(network.inputs());
        ActivationPropagator evaluator = network.evaluator()) {
      assertThat(evaluator.run(cursor.next(100, 0)).get(0).toDoubles())
          .containsExactly(stored, within(1e-5));
    }
  }
}
