package org.descrambler.keras;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.Control;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.contract.Corrupted;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.Shared;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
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
    Criterion match = Criteria.match().with("to", name.contains("omlt-big") ? "input" : "output");
    Result result = Shared.exportsEveryWay(open(name), match, out);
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

  @ParameterizedTest
  @CsvSource({"dense_1,0.009019404,0.514139595,812", "dense_2,0.007426010,0.733725134,985"})
  void theDigitClassifiersMatchedNeuronsNameItsClass(
      String layer, double before, double after, int agreeing) {
    Descrambler model = Descrambler.open(Shared.file("models/keras/k230-mnist-mlp.weights.h5"));
    SampleSource digits = Samples.from(Shared.file("mnist/digits.npz")).variable("x");
    Result result = model.layer(layer).explain(digits);
    TapResult tap = result.taps().get(0);
    assertThat(tap.before()).isCloseTo(before, within(1e-5));
    assertThat(tap.after()).isCloseTo(after, within(1e-5));
    assertThat(result.input().orElseThrow().axis()).hasToString("28x28");
    assertThat(tap.control().orElseThrow().verdict()).isEqualTo(Control.Verdict.DIFFERENT);
    Network network = model.network();
    try (SampleSource.Cursor cursor = digits.open(network.inputs());
        ActivationPropagator both =
            network.signals(List.of(new Probe(layer, Probe.Point.PRE)), "dense_3", 1)) {
      List<Tensor> tensors = both.run(cursor.next(1000, 0));
      DMatrixRMaj neurons =
          Mlp.times(
              Matrices.of(tensors.get(0)),
              Matrices.transpose(Matrices.rows(tap.rotation(), 0, 10)));
      double[] sums = CommonOps_DDRM.sumCols(neurons, null).data;
      assertThat(
              IntStream.range(0, 1000)
                  .filter(
                      i ->
                          Matrices.fallingOrder(
                                  Matrices.combine(1, Matrices.row(neurons, i), -1e-3, sums))[0]
                              == Matrices.fallingOrder(tensors.get(1).rows(i, 1).toDoubles())[0]))
          .hasSize(agreeing);
    }
  }

  @Test
  void noiseEntersAfterAnAdaptedNormalization() {
    Shared.assertNoiseEntersAfterTheNormaliser(
        Descrambler.open(Shared.file("cases/keras/normalization_adapted.keras")));
  }

  @Test
  void aCorruptedEditIsCaughtBehindAConstantOutput(@TempDir Path out) {
    Descrambler model = open("k33-omlt-big.keras");
    assertThat(model.verify(model).notes()).anyMatch(note -> note.contains("says little"));
    Corrupted.assertCaught(model, Samples.noise(300, 0), out);
  }
}
