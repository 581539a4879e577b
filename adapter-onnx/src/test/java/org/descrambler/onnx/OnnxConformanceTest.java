package org.descrambler.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Path;
import java.util.List;
import org.descrambler.Control;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.analysis.Finding;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.Shared;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("conformance")
class OnnxConformanceTest {
  private static Descrambler deernet(String which) {
    return Descrambler.open(Shared.file("deernet/deernet-" + which + ".onnx"));
  }

  private static Result run(Descrambler descrambler) {
    return descrambler.run(Samples.from(Shared.file("deernet/traces.npy")));
  }

  static List<String> models() {
    List<String> names = Shared.names("models/onnx", "(?!torch0[23]).*\\.onnx");
    assertThat(names).hasSize(8);
    return names;
  }

  @ParameterizedTest
  @CsvSource({
    "smoothness,PRE,1,4.849834905e9,1690.484859",
    "smoothness,POST,0,2.883771448e7,8517.554156",
    "smoothness,POST,1,1.651736606e6,23478.685522",
    "diagonal-sum,PRE,1,-2.331621719,80.400174871",
    "diagonal-norm,PRE,1,8.600225268,152.749574"
  })
  void meetsTheReferenceValues(
      String criterion, Side side, double nextWeight, double before, double after) {
    TapResult tap =
        run(deernet("a").criterion(Criteria.named(criterion)).tap(side).nextWeight(nextWeight))
            .tap("fc1", side);
    assertThat(tap.before()).isCloseTo(before, withinPercentage(1e-3));
    assertThat(tap.after()).isCloseTo(after, withinPercentage(1e-3));
  }

  @Test
  void deernetDiffersFromItsControlAndResemblesItsTwinButNotARandomLayer() {
    Result a = run(deernet("a"));
    assertThat(a.taps().get(0).control().orElseThrow().verdict())
        .isEqualTo(Control.Verdict.DIFFERENT);
    assertThat(a.taps().get(0).findings())
        .filteredOn(Finding::inControl)
        .extracting(Finding::kind)
        .as("the bow-tie comes from the data")
        .containsExactly(Finding.Kind.RIDGE);
    assertThat(a.compare(run(deernet("b"))).pairs().get(0).similarity()).isGreaterThan(0.9);
    Result random = run(ToyFormat.open(Mlp.random(1, "tanh", 256, 80, 256)));
    assertThat(a.compare(random).pairs().get(0).similarity()).isLessThan(0.45);
    assertThat(random.taps().get(0).control().orElseThrow().verdict())
        .isEqualTo(Control.Verdict.NO_DIFFERENT);
  }

  @ParameterizedTest
  @MethodSource("models")
  void descramblesAndExports(String name, @TempDir Path out) {
    assertThat(
            Shared.exportsEveryWay(Descrambler.open(Shared.file("models/onnx/" + name)), out)
                .skipped())
        .isEmpty();
  }

  @Test
  void refusesWhatTheRuntimeCannotLoadButStillListsLayers() {
    assertThatThrownBy(() -> Descrambler.open(Shared.file("models/onnx/torch02-ir1-sm-cnn.onnx")))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("no opset", "Export it again");
    Descrambler old = Descrambler.open(Shared.file("models/onnx/torch03-bn-jet-mlp.onnx"));
    assertThat(old.network().layers())
        .extracting(DenseLayer::outputs)
        .containsExactly(64, 32, 32, 5);
    assertThatThrownBy(old::run)
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("opset 6", "version_converter");
  }
}
