package org.descrambler.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Export;
import org.descrambler.Group;
import org.descrambler.ReducedModel;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What every adapter must do. Extend it, and write an {@link Mlp} in your format. */
public abstract class AdapterContract {
  private static final Mlp MLP = Mlp.random(1, "tanh", 6, 10, 8, 3);
  private static final DMatrixRMaj X = Mlp.gaussian(150, 6, 1, 2);

  @TempDir protected Path folder;

  /** Writes the network, with its layers' names, into the folder; returns the file to open. */
  protected abstract Path write(Mlp mlp, boolean float64, Path target) throws IOException;

  private Descrambler open(Mlp mlp, boolean float64) throws IOException {
    return Descrambler.open(write(mlp, float64, Files.createTempDirectory(folder, "model")))
        .report(false);
  }

  private static List<DMatrixRMaj> run(Network network, ActivationPropagator propagator) {
    try (propagator;
        SampleSource.Cursor cursor = Mlp.samples(X).open(network.inputs())) {
      return propagator.run(cursor.next(X.numRows, 0)).stream()
          .map(t -> DMatrixRMaj.wrap(X.numRows, t.size() / X.numRows, t.toDoubles()))
          .toList();
    }
  }

  private static DMatrixRMaj signal(Network network, String layer, Probe.Point point) {
    return run(network, network.signals(List.of(new Probe(layer, point)), 1)).get(0);
  }

  /**
   * Saves, and holds the reloaded file to the reference, not to the adapter's reading of the
   * original.
   */
  private Network exported(Result result, Mlp mlp, double tolerance) throws IOException {
    Network network =
        Descrambler.open(result.save(Files.createTempDirectory(folder, "out")).model()).network();
    assertThat(Mlp.distance(run(network, network.evaluator()).get(0), mlp.output(X)))
        .isLessThan(tolerance);
    return network;
  }

  private static DenseLayer layer(Network network, String name) {
    return network.layers().stream()
        .filter(layer -> layer.name().equals(name))
        .findFirst()
        .orElseThrow();
  }

  @Test
  void describesItsDenseLayers() throws IOException {
    Network network = open(MLP, false).network();
    assertThat(network.inputs()).singleElement().extracting(Input::shape).isEqualTo(List.of(6L));
    assertThat(network.layers()).extracting(DenseLayer::name).containsExactly("fc1", "fc2", "fc3");
    assertThat(network.layers()).extracting(DenseLayer::hidden).containsExactly(true, true, false);
    assertThat(network.layers())
        .extracting(DenseLayer::activation)
        .containsExactly("tanh", "tanh", "linear");
    assertThat(network.layers().get(0).next()).containsExactly("fc2");
    assertThat(network.layers().get(1).weights().data)
        .isEqualTo(MLP.layers().get(1).weights().data);
    assertThat(network.layers().get(1).bias()).isEqualTo(MLP.layers().get(1).bias());
  }

  @Test
  void propagatesToEveryPointAndKeepsSubstitutedWeightsApart() throws IOException {
    Network network = open(MLP, false).network();
    Mlp.Layer first = MLP.layers().get(0).with(Mlp.gaussian(10, 6, 0.5, 3));
    Mlp.Layer second = MLP.layers().get(1);
    DMatrixRMaj x = MLP.input(1, X);
    List<DMatrixRMaj> expected =
        List.of(first.pre(X), first.post(X), X, x, second.pre(x), second.post(x));
    List<DMatrixRMaj> actual =
        run(
            network,
            network.signals(
                List.of(
                    new Probe("fc1", Probe.Point.PRE, first.weights()),
                    new Probe("fc1", Probe.Point.POST, first.weights()),
                    new Probe("fc1", Probe.Point.INPUT),
                    new Probe("fc2", Probe.Point.INPUT),
                    new Probe("fc2", Probe.Point.PRE),
                    new Probe("fc2", Probe.Point.POST)),
                1));
    for (int i = 0; i < expected.size(); i++)
      assertThat(Mlp.distance(actual.get(i), expected.get(i))).as("probe " + i).isLessThan(1e-5);
  }

  @Test
  void givesTheReferenceObjectiveAndPicture() throws IOException {
    List<TapResult> ours = open(MLP, false).tap(Side.PRE, Side.POST).run(Mlp.samples(X)).taps();
    List<TapResult> reference =
        ToyFormat.open(MLP).tap(Side.PRE, Side.POST).run(Mlp.samples(X)).taps();
    assertThat(ours).hasSize(4);
    for (int i = 0; i < 4; i++) {
      assertThat(ours.get(i).after()).isCloseTo(reference.get(i).after(), withinPercentage(1e-3));
      assertThat(ours.get(i).control().orElseThrow().shuffled())
          .isCloseTo(reference.get(i).control().orElseThrow().shuffled(), withinPercentage(1e-3));
      assertThat(Mlp.distance(ours.get(i).weights(), reference.get(i).weights())).isLessThan(1e-4);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void runsWithComponentsRemovedAsTheReferenceDoes(boolean biased) throws IOException {
    Mlp mlp =
        biased
            ? MLP
            : new Mlp(
                MLP.layers().stream()
                    .map(
                        layer ->
                            new Mlp.Layer(layer.name(), layer.weights(), null, layer.activation()))
                    .toList());
    SampleSource offset =
        Mlp.samples(Matrices.of(X.numRows, X.numCols, (i, j) -> X.get(i, j) + 0.5));
    Descrambler model = open(mlp, false).tap(Side.PRE, Side.POST);
    List<TapResult> ours = model.run(offset).taps();
    List<TapResult> reference = ToyFormat.open(mlp).tap(Side.PRE, Side.POST).run(offset).taps();
    for (int i = 0; i < 4; i++) {
      assertThat(ours.get(i).untested()).isEmpty();
      assertThat(ours.get(i).fidelity().orElseThrow().needed())
          .isEqualTo(reference.get(i).fidelity().orElseThrow().needed());
      for (int count = 0; count < 4; count++)
        assertThat(ours.get(i).fidelity().orElseThrow().rSquared().get(count))
            .isCloseTo(
                reference.get(i).fidelity().orElseThrow().rSquared().get(count), within(1e-4));
    }
    assertThat(model.network().layers().get(0).weights().data)
        .isEqualTo(mlp.layers().get(0).weights().data);
  }

  @Test
  void matchesItsNeuronsToItsOutputAsTheReferenceDoes() throws IOException {
    Result ours = open(MLP, false).tap(Side.PRE, Side.POST).explain(Mlp.samples(X));
    List<TapResult> reference =
        ToyFormat.open(MLP).tap(Side.PRE, Side.POST).explain(Mlp.samples(X)).taps();
    for (int i = 0; i < 4; i++) {
      assertThat(ours.taps().get(i).after()).isCloseTo(reference.get(i).after(), within(1e-6));
      assertThat(
              Mlp.distance(
                  ours.taps().get(i).picture().weights(), reference.get(i).picture().weights()))
          .isLessThan(1e-4);
    }
    assertThat(exported(ours, MLP, 1e-5).layers()).hasSize(7);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void exportsBothTapsWithTheDescrambledSignalsReadable(boolean float64) throws IOException {
    double tolerance = float64 ? 1e-12 : 1e-5;
    Result result = open(MLP, float64).tap(Side.PRE, Side.POST).run(Mlp.samples(X));
    Network export = exported(result, MLP, tolerance);
    DMatrixRMaj x = MLP.input(1, X);
    assertThat(export.layers())
        .filteredOn(layer -> layer.obstacle().equals(Optional.of(DenseLayer.FIXED_MAP)))
        .hasSize(4);
    assertThat(
            Mlp.distance(
                signal(export, "fc2", Probe.Point.INPUT),
                Mlp.times(x, Matrices.transpose(result.tap("fc1", Side.POST).rotation()))))
        .isLessThan(tolerance);
    assertThat(
            Mlp.distance(
                signal(export, "fc2", Probe.Point.PRE),
                Mlp.times(
                    MLP.layers().get(1).pre(x),
                    Matrices.transpose(result.tap("fc2", Side.PRE).rotation()))))
        .isLessThan(tolerance);
    assertThat(
            Mlp.distance(
                layer(export, "fc2").weights(),
                result.tap("fc2", Side.PRE).bothSides().orElseThrow().weights()))
        .isLessThan(tolerance);
  }

  @Test
  void exportsATappedOutputLayerAndOneWithoutBias() throws IOException {
    Mlp mlp =
        MLP.with(0, new Mlp.Layer("fc1", MLP.layers().get(0).weights(), null, "relu"))
            .with(
                2,
                new Mlp.Layer(
                    "fc3", MLP.layers().get(2).weights(), MLP.layers().get(2).bias(), "sigmoid"));
    assertThat(exported(open(mlp, false).layer(1).layer(3).run(Mlp.samples(X)), mlp, 1e-5).layers())
        .hasSize(5);
  }

  @Test
  void foldsARotationBetweenLinearLayers() throws IOException {
    Mlp linear = Mlp.random(4, "linear", 6, 8, 3);
    Result result = open(linear, false).run(Mlp.samples(X));
    Network export = exported(result, linear, 1e-5);
    assertThat(export.layers()).hasSize(2);
    assertThat(Mlp.distance(layer(export, "fc1").weights(), result.taps().get(0).weights()))
        .isLessThan(1e-6);
  }

  @Test
  void reordersNeuronsWithoutAddingLayers() throws IOException {
    Result result = open(MLP, false).group(Group.PERMUTATION).run(Mlp.samples(X));
    Network export = exported(result, MLP, 1e-5);
    assertThat(export.layers()).hasSize(3);
    assertThat(layer(export, "fc1").weights().data)
        .isEqualTo(result.taps().get(0).weights().data)
        .isNotEqualTo(MLP.layers().get(0).weights().data);
  }

  @Test
  void exportsWeightsThatAreTheSensitivities() throws IOException {
    Result result =
        open(MLP, false)
            .criterion(Criteria.response())
            .tap(Side.PRE, Side.POST)
            .run(Mlp.samples(X));
    DMatrixRMaj expected = MLP.response(X);
    DMatrixRMaj written = Matrices.rows(layer(exported(result, MLP, 1e-4), "fc1").weights(), 0, 3);
    assertThat(Mlp.distance(written, expected))
        .isLessThan(0.01 * CommonOps_DDRM.elementMaxAbs(expected));
  }

  @Test
  void aSaturatedSigmoidCountsByItsLogitWithoutTargets() throws IOException {
    Mlp.Layer steep = new Mlp.Layer("fc3", Mlp.gaussian(1, 8, 12, 5), new double[1], "linear");
    DMatrixRMaj expected = MLP.with(2, steep).response(X);
    Mlp classifier = MLP.with(2, new Mlp.Layer("fc3", steep.weights(), steep.bias(), "sigmoid"));
    Result result =
        open(classifier, false).criterion(Criteria.response()).layer(1).run(Mlp.samples(X));
    assertThat(Mlp.distance(result.taps().get(0).picture().weights(), expected))
        .isLessThan(0.01 * CommonOps_DDRM.elementMaxAbs(expected));
  }

  @Test
  void writesAReducedModelWhoseScoreHoldsOnOtherSamples() throws IOException {
    Mlp mlp = Mlp.random(5, "tanh", 6, 40, 30, 2);
    Result result = open(mlp, false).keep(0.98).run(Mlp.samples(Mlp.gaussian(1500, 6, 1, 7)));
    Path out = result.save(folder.resolve("out")).directory();
    ReducedModel stated = result.reduced().orElseThrow();
    Network reduced = Descrambler.open(out.resolve(stated.fileName())).network();
    assertThat(stated.ranks()).containsKey("fc2");
    assertThat(layer(reduced, "fc2").inputs()).isEqualTo(stated.ranks().get("fc2"));
    assertThat(stated.size().parameters()).isLessThan(stated.original().parameters() / 2);
    assertThat(stated.heldOut().rSquared())
        .isGreaterThanOrEqualTo(0.98)
        .isCloseTo(
            Mlp.rSquared(run(reduced, reduced.evaluator()).get(0), mlp.output(X)), within(0.005));
  }

  @Test
  void descramblesItsOwnExportAgain() throws IOException {
    Result first = open(MLP, false).run(Mlp.samples(X));
    Result second = Descrambler.of(exported(first, MLP, 1e-5)).report(false).run(Mlp.samples(X));
    assertThat(second.taps())
        .extracting(TapResult::tap)
        .containsExactly(new Tap("fc1", Side.PRE), new Tap("fc2", Side.PRE));
    assertThat(second.taps().get(1).before())
        .isCloseTo(first.taps().get(1).after(), withinPercentage(1e-2));
    assertThat(exported(second, MLP, 1e-5).layers()).hasSize(5);
  }

  @Test
  void leavesTheOriginalAloneOnDiskAndInMemory() throws IOException {
    Descrambler descrambler = open(MLP, false);
    Path file = descrambler.network().files().get(0);
    byte[] before = Files.readAllBytes(file);
    descrambler.tap(Side.PRE, Side.POST).run(Mlp.samples(X)).save(file.getParent());
    assertThat(file).hasBinaryContent(before);
    assertThat(descrambler.network().layers().get(0).weights().data)
        .isEqualTo(MLP.layers().get(0).weights().data);
    assertThat(descrambler.verify(Descrambler.open(file)).maxAbsError()).isZero();
  }

  @Test
  void tellsADifferentModelFromAnEquivalentOne() throws IOException {
    DMatrixRMaj nudged = MLP.layers().get(1).weights().copy();
    nudged.add(0, 0, 0.01);
    assertThat(
            open(MLP, false)
                .verify(open(MLP.with(1, MLP.layers().get(1).with(nudged)), false))
                .equivalent())
        .isFalse();
  }

  @Test
  void refusesATruncatedFile() throws IOException {
    Path file = write(MLP, false, folder);
    byte[] whole = Files.readAllBytes(file);
    Files.write(file, Arrays.copyOf(whole, whole.length / 2));
    assertThatThrownBy(() -> Descrambler.open(file))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(file.getFileName().toString());
  }

  @Test
  @Timeout(300)
  void answersDamagedFilesWithAClearErrorOrAResult() throws IOException {
    Path file = write(MLP, false, folder);
    int refused =
        Mutations.refusals(
            file,
            150,
            damaged ->
                Descrambler.open(damaged)
                    .report(false)
                    .control(false)
                    .run(Mlp.samples(X))
                    .save(folder.resolve("out")));
    assertThat(refused).isPositive();
  }

  @Test
  void seesFaultsThatASaturatedOutputHides() throws IOException {
    Mlp.Layer last = MLP.layers().get(2);
    double[] bias = {40, 40, 40};
    Mlp saturated = MLP.with(2, new Mlp.Layer(last.name(), last.weights(), bias, "sigmoid"));
    Descrambler model = open(saturated, false);
    Corrupted.assertCaught(model, Mlp.samples(X), folder.resolve("out"));
    Mlp other =
        saturated.with(
            2,
            saturated.layers().get(2).with(Matrices.combine(2, last.weights(), 0, last.weights())));
    boolean told = !model.verify(open(other, false)).equivalent();
    // An adapter that does not say which outputs saturate leaves verify blind, and the user is told
    // so.
    assertThat(told).isEqualTo(!model.network().saturatingOutputs().isEmpty());
    if (!told)
      assertThat(model.verify(model).notes()).anyMatch(note -> note.contains("says little"));
  }

  @Test
  void onlyTheFirstSavingRunsTheModelAndOnlyToCheckIt(@TempDir Path out) throws Exception {
    List<String> calls = new CopyOnWriteArrayList<>();
    Network network = open(MLP, false).network();
    Network watched =
        (Network)
            java.lang.reflect.Proxy.newProxyInstance(
                Network.class.getClassLoader(),
                new Class<?>[] {Network.class},
                (proxy, method, arguments) -> {
                  if (method.getReturnType() == ActivationPropagator.class
                      || method.getName().equals("trials")) calls.add(method.getName());
                  return method.getName().equals("withStepsOf")
                      ? proxy
                      : method.invoke(network, arguments);
                });
    Result result = Descrambler.of(watched).explain(Samples.noise(200, 1));
    assertThat(calls).contains("trials");
    calls.clear();
    Export first = result.save(out.resolve("first"));
    assertThat(calls).containsExactly("unsaturatedEvaluator");
    calls.clear();
    assertThat(result.save(out.resolve("second")).equivalence()).isEqualTo(first.equivalence());
    assertThat(calls).isEmpty();
  }
}
