package org.descrambler.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Control;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Fidelity;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.Task;
import org.descrambler.analysis.Finding;
import org.descrambler.contract.Corrupted;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.Shared;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("conformance")
class OnnxConformanceTest {
  private static final Axis TIME = Axis.ordered("time (µs)", 0, 2);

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

  @ParameterizedTest
  @CsvSource({
    "output,PRE,-0.018627707,0.474475422",
    "output,POST,0.001442478,0.832561864",
    "input,PRE,0.031438875,0.942110425",
    "target,PRE,-0.013415039,0.449315425"
  })
  void meetsTheReferenceValuesOfMatch(String to, Side side, double before, double after) {
    Descrambler matched = deernet("a").criterion(Criteria.match().with("to", to)).tap(side);
    TapResult tap = (to.equals("target") ? matched.run(labelled()) : run(matched)).tap("fc1", side);
    assertThat(tap.before()).isCloseTo(before, within(1e-5));
    assertThat(tap.after()).isCloseTo(after, within(1e-5));
  }

  private static SampleSource labelled() {
    return Samples.from(Shared.file("deernet/labelled-traces.npy"))
        .targets(Shared.file("deernet/labelled-distributions.npy"));
  }

  private static Descrambler explaining(Path model) {
    return Descrambler.open(model)
        .explaining()
        .inputAxis(TIME)
        .outputAxis(Axis.ordered("distance (nm)", 1.1775, 5.9265));
  }

  private static List<Finding> laws(List<Finding> findings) {
    return findings.stream().filter(finding -> finding.kind() == Finding.Kind.LOCUS).toList();
  }

  @Test
  void everyTrainedDeerNetShowsTheCubicLawAndNoControlDoes() {
    Path bundled = Path.of("../samples/deernet");
    List<Result> results =
        List.of(
            run(explaining(Shared.file("deernet/deernet-a.onnx"))),
            run(explaining(Shared.file("deernet/deernet-b.onnx"))),
            explaining(bundled.resolve("deernet.onnx"))
                .run(Samples.from(bundled.resolve("traces.npy"))));
    for (Result result : results) {
      TapResult tap = result.taps().get(0);
      assertThat(laws(tap.findings()).get(0).values().get("exponent")).isCloseTo(3, within(0.25));
      assertThat(
              laws(
                  tap.controlAnalysis().orElseThrow().along(tap.picture().rows(), TIME).findings()))
          .isEmpty();
    }
    assertThat(results.get(0).compare(results.get(1)).pairs().get(0).descrambled())
        .isGreaterThanOrEqualTo(0.9);
    assertThat(
            laws(
                run(explaining(Shared.file("deernet/shuffled-labels.onnx")))
                    .taps()
                    .get(0)
                    .findings()))
        .isEmpty();
  }

  @Test
  void meetsTheFidelityTables() {
    TapResult tap = run(deernet("a")).taps().get(0);
    Fidelity curve = tap.fidelity().orElseThrow();
    Map.of(5, 0.7870, 8, 0.9654, 9, 0.9882, 10, 0.9957, 12, 0.9985)
        .forEach(
            (count, expected) ->
                assertThat(curve.rSquared().get(curve.components().indexOf(count)))
                    .isCloseTo(expected, within(1e-3)));
    assertThat(curve.needed()).isEqualTo(10);
    Map.of(3, 0.2902, 16, 0.9662, 24, 0.9877, 26, 0.9899, 27, 0.9907)
        .forEach(
            (cycles, expected) -> {
              DMatrixRMaj lowPass =
                  Matrices.of(
                      256,
                      256,
                      (i, j) ->
                          IntStream.rangeClosed(-cycles, cycles)
                              .mapToDouble(k -> Math.cos(2 * Math.PI * k * (i - j) / 256) / 256)
                              .sum());
              assertThat(tap.fidelityWith(Mlp.times(tap.rawWeights(), lowPass)))
                  .isCloseTo(expected, within(1e-3));
            });
    assertThat(tap.findings().get(0).values())
        .containsEntry("first", 0.0)
        .containsEntry("last", 27.0);
  }

  @Test
  void onlyTargetsTellShuffledLabelsFromTheRealTask() {
    Task real = deernet("a").run(labelled()).task().orElseThrow();
    Result shuffled = Descrambler.open(Shared.file("deernet/shuffled-labels.onnx")).run(labelled());
    assertThat(real.rSquared().orElseThrow()).isCloseTo(0.854, within(1e-3));
    assertThat(shuffled.task().orElseThrow().rSquared().orElseThrow())
        .isCloseTo(-0.001, within(1e-3));
    assertThat(List.of(real.beatsAConstant(), shuffled.task().orElseThrow().beatsAConstant()))
        .containsExactly(true, false);
  }

  @Test
  void everyHiddenLayerOfTheTrainedDeerNetsDiffersFromChance() {
    for (Descrambler model :
        List.of(
            deernet("a"),
            deernet("b"),
            Descrambler.open(Path.of("../samples/deernet/deernet.onnx"))))
      assertThat(run(model).taps())
          .hasSize(1)
          .allMatch(tap -> tap.significance().orElseThrow().pValue() <= 0.05);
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
        .hasMessageContainingAll("opset 6", "export it again");
  }

  @Test
  void aCorruptedEditIsCaughtBehindASigmoidNearZero(@TempDir Path out) {
    Corrupted.assertCaught(
        Descrambler.open(Shared.file("cases/onnx/rare_event_sigmoid.onnx")),
        Samples.from(Shared.file("cases/onnx/rare_event_sigmoid.npy")),
        out);
  }
}
