package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Ejml;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Objective;
import org.descrambler.spi.Reference;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.descrambler.spi.TapData;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The expected values come from the samples themselves, through EJML and not through moments. */
class MatchTest {
  private static final Mlp MLP = Mlp.random(1, "tanh", 6, 10, 8, 3);
  private static final DMatrixRMaj X = Mlp.gaussian(300, 6, 1, 2);
  private static final Descrambler MODEL =
      ToyFormat.open(MLP).criterion(Criteria.match()).report(false);
  private static final Criterion TO_TARGET = Criteria.match().with("to", "target");

  static DMatrixRMaj centred(DMatrixRMaj rows) {
    DMatrixRMaj sums = CommonOps_DDRM.sumCols(rows, null);
    return Matrices.of(
        rows.numRows, rows.numCols, (i, j) -> rows.get(i, j) - sums.get(j) / rows.numRows);
  }

  /** The correlation between the first signals and a reference, with all signals in the norm. */
  private static double eta(DMatrixRMaj signals, DMatrixRMaj reference) {
    DMatrixRMaj s = centred(signals);
    DMatrixRMaj t = Matrices.resized(centred(reference), s.numRows, s.numCols);
    return Matrices.dot(s.data, t.data) / Math.sqrt(Matrices.energy(s) * Matrices.energy(t));
  }

  private static DMatrixRMaj turned(DMatrixRMaj signals, TapResult tap) {
    return Mlp.times(signals, Matrices.transpose(tap.rotation()));
  }

  private static SampleSource labelled(DMatrixRMaj x, DMatrixRMaj targets) {
    return Samples.withTargets(Mlp.samples(x), Matrices.tensor(targets));
  }

  @ParameterizedTest
  @CsvSource({
    "fc1,PRE,output",
    "fc1,POST,output",
    "fc2,PRE,output",
    "fc2,POST,input",
    "fc1,PRE,input",
    "fc2,PRE,target"
  })
  void reachesTheSumOfTheSingularValues(String layer, Side side, String to) {
    int index = layer.equals("fc1") ? 0 : 1;
    DMatrixRMaj signals =
        side == Side.PRE
            ? MLP.layers().get(index).pre(MLP.input(index, X))
            : MLP.input(index + 1, X);
    DMatrixRMaj targets = Mlp.times(X, Mlp.gaussian(6, 2, 1, 5));
    DMatrixRMaj reference = Map.of("output", MLP.output(X), "input", X, "target", targets).get(to);
    TapResult tap =
        MODEL
            .criterion(Criteria.match().with("to", to))
            .layer(layer)
            .tap(side)
            .nextWeight(7)
            .run(labelled(X, targets))
            .taps()
            .get(0);
    double nuclear =
        Arrays.stream(
                new Ejml()
                    .svd(Mlp.times(Matrices.transpose(centred(reference)), centred(signals)))
                    .values())
            .sum();
    assertThat(tap.before()).isCloseTo(eta(signals, reference), within(1e-12));
    assertThat(tap.after())
        .isCloseTo(eta(turned(signals, tap), reference), within(1e-12))
        .isCloseTo(
            nuclear
                / Math.sqrt(
                    Matrices.energy(centred(signals)) * Matrices.energy(centred(reference))),
            within(1e-9));
  }

  @Property(tries = 80, seed = "11")
  void givesAnOrthogonalMatrixForAnySizesWithDeadNeuronsAndFewSamples(
      @ForAll @IntRange(min = 1, max = 9) int width,
      @ForAll @IntRange(min = 1, max = 9) int inputs,
      @ForAll @IntRange(min = 1, max = 12) int outputs,
      @ForAll @IntRange(min = 2, max = 20) int samples,
      @ForAll @IntRange(max = 3) int dead) {
    Mlp mlp = Mlp.random(3, "tanh", inputs, width, outputs);
    Arrays.fill(mlp.layers().get(0).weights().data, 0, Math.min(dead, width - 1) * inputs, 0);
    for (TapResult tap :
        ToyFormat.open(mlp).tap(Side.PRE, Side.POST).explain(Samples.noise(samples, 1)).taps()) {
      DMatrixRMaj p = tap.rotation();
      assertThat(Mlp.distance(Mlp.times(p, Matrices.transpose(p)), Matrices.identity(width)))
          .isLessThan(1e-10);
      if (outputs < width) assertThat(CommonOps_DDRM.det(p)).isCloseTo(1, within(1e-9));
      assertThat(tap.after()).isBetween(tap.before() - 1e-6, 1 + 1e-12);
    }
  }

  /** Swapping two neurons, or negating a lone one, changes the determinant that the best P has. */
  @ParameterizedTest
  @CsvSource({"1,EXACT", "2,EXACT", "3,EXACT", "1,CAYLEY", "2,CAYLEY"})
  void aNarrowLayersPictureDoesNotDependOnItsNeuronsOrder(int width, Solver solver) {
    Mlp mlp = Mlp.random(2, "tanh", 6, width, 3);
    DMatrixRMaj mirror =
        Matrices.of(width, width, (i, j) -> j == width - 1 - i ? (width == 1 ? -1 : 1) : 0);
    Mlp.Layer first = mlp.layers().get(0);
    Mlp mirrored =
        mlp.with(
                0,
                new Mlp.Layer(
                    "fc1",
                    Mlp.times(mirror, first.weights()),
                    Mlp.times(mirror, Matrices.column(first.bias())).data,
                    "tanh"))
            .with(1, mlp.layers().get(1).with(Mlp.times(mlp.layers().get(1).weights(), mirror)));
    List<TapResult> taps =
        Stream.of(mlp, mirrored)
            .map(
                each ->
                    ToyFormat.open(each)
                        .solver(solver)
                        .explain(Samples.noise(300, 1))
                        .taps()
                        .get(0))
            .toList();
    assertThat(taps.get(0).after()).isPositive();
    assertThat(Mlp.distance(taps.get(0).weights(), taps.get(1).weights())).isLessThan(1e-4);
  }

  @Test
  void averagesALongOrderedReferenceDownWithFractionalWeights() {
    Mlp mlp = Mlp.random(2, "tanh", 6, 2, 5);
    DMatrixRMaj windows =
        new DMatrixRMaj(new double[][] {{0.4, 0}, {0.4, 0}, {0.2, 0.2}, {0, 0.4}, {0, 0.4}});
    TapResult tap =
        ToyFormat.open(mlp)
            .outputAxis(Axis.ordered("r", 10, 14))
            .explain(Mlp.samples(X))
            .taps()
            .get(0);
    assertThat(tap.before())
        .isCloseTo(
            eta(mlp.layers().get(0).pre(X), Mlp.times(mlp.output(X), windows)), within(1e-12));
    assertThat(List.of(tap.picture().rows().at(0), tap.picture().rows().at(1)))
        .containsExactly(10.75, 13.25);
  }

  @Test
  void poolsAnImageToAGrid() {
    Mlp mlp = Mlp.random(2, "tanh", 6, 5, 48);
    DMatrixRMaj quarters =
        Matrices.of(
            48, 4, (value, cell) -> value / 3 / 8 * 2 + value / 3 % 4 / 2 == cell ? 1.0 / 12 : 0);
    TapResult tap =
        ToyFormat.open(mlp).outputAxis(Axis.parse("4x4x3")).explain(Mlp.samples(X)).taps().get(0);
    assertThat(tap.before())
        .isCloseTo(
            eta(mlp.layers().get(0).pre(X), Mlp.times(mlp.output(X), quarters)), within(1e-12));
    assertThat(tap.picture().rows()).hasToString("2x2");
  }

  @Test
  void keepsTheUnorderedValuesThatVaryMost() {
    Mlp mlp = Mlp.random(2, "tanh", 6, 2, 4);
    DMatrixRMaj targets = Matrices.of(300, 4, (i, j) -> X.get(i, j) * (j % 2 == 0 ? 1 : 5 + j));
    TapResult tap =
        ToyFormat.open(mlp)
            .criterion(TO_TARGET)
            .outputAxis(Axis.labels(List.of("a", "b", "c", "d")))
            .run(labelled(X, targets))
            .taps()
            .get(0);
    assertThat(tap.picture().rows().labels()).containsExactly("b", "d");
    assertThat(tap.before())
        .isCloseTo(
            eta(
                mlp.layers().get(0).pre(X),
                Matrices.of(300, 2, (i, j) -> targets.get(i, 2 * j + 1))),
            within(1e-12));
  }

  @Test
  void aTargetInTinyUnitsStillGetsItsOwnNeuron() {
    DMatrixRMaj targets = Matrices.of(300, 2, (i, j) -> X.get(i, j) * (j == 0 ? 1e6 : 1e-3));
    TapResult tap =
        Layers.of(Mlp.rotation(6, 1)).criterion(TO_TARGET).run(labelled(X, targets)).taps().get(0);
    assertThat(tap.prediction().orElseThrow().byNeuron()[1]).isGreaterThan(0.9);
  }

  @Test
  void neuronsBeyondAShortReferenceTakeThePrincipalComponents() {
    DMatrixRMaj rest =
        centred(
            turned(
                MLP.input(1, X), MODEL.layer(1).tap(Side.POST).run(Mlp.samples(X)).taps().get(0)));
    DMatrixRMaj scatter = Mlp.times(Matrices.transpose(rest), rest);
    for (int i = 4; i < 10; i++) {
      assertThat(scatter.get(i, i)).isLessThan(scatter.get(i - 1, i - 1));
      assertThat(scatter.get(i, i - 1)).isCloseTo(0, within(1e-9));
    }
  }

  @Property(tries = 30, seed = "12")
  void anyPermutationOfTheNeuronsLeavesBothPicturesUnchanged(@ForAll long seed) {
    int[] order = Matrices.risingOrder(new SplittableRandom(seed).doubles(10).toArray());
    Mlp.Layer first = MLP.layers().get(0);
    Mlp twin =
        MLP.with(
                0,
                new Mlp.Layer(
                    "fc1",
                    Matrices.rows(first.weights(), order),
                    Matrices.pick(first.bias(), order),
                    "tanh"))
            .with(
                1,
                MLP.layers()
                    .get(1)
                    .with(
                        Mlp.times(
                            MLP.layers().get(1).weights(),
                            Matrices.transpose(Matrices.permutation(order)))));
    Result ours = MODEL.run(Mlp.samples(X));
    Result theirs = ToyFormat.open(twin).explain(Mlp.samples(X));
    for (int i = 0; i < 2; i++)
      assertThat(
              Mlp.distance(
                  ours.taps().get(i).picture().weights(), theirs.taps().get(i).picture().weights()))
          .isLessThan(1e-9);
    assertThat(ours.compare(theirs).pairs())
        .allSatisfy(pair -> assertThat(pair.descrambled()).isCloseTo(1, within(1e-9)));
  }

  @Test
  void aDeepLayerIsDrawnInTheFrameOfTheLayerThatFeedsIt() {
    DMatrixRMaj feeding =
        MODEL.layer(1).tap(Side.POST).run(Mlp.samples(X)).taps().get(0).rotation();
    Result result = MODEL.run(Mlp.samples(X));
    TapResult deep = result.tap("fc2", Side.PRE);
    assertThat(
            Mlp.distance(
                deep.picture().weights(),
                Matrices.resized(Mlp.times(deep.weights(), Matrices.transpose(feeding)), 3, 3)))
        .isLessThan(1e-9);
    int exported = result.export(file -> Descrambler.open(file).network().layers().size());
    assertThat(exported).as("one fixed map for each tap, and none for the picture").isEqualTo(5);
  }

  @Test
  void noOrderOfTheNeuronsBeatsTheAssignment() {
    DMatrixRMaj signals = MLP.input(2, X);
    TapResult tap =
        MODEL.layer(2).tap(Side.POST).group(Group.PERMUTATION).run(Mlp.samples(X)).taps().get(0);
    double best = -1;
    for (int code = 0; code < 512; code++) {
      int[] first = {code % 8, code / 8 % 8, code / 64};
      int[] order =
          IntStream.concat(Arrays.stream(first), IntStream.range(0, 8)).distinct().toArray();
      best =
          Math.max(
              best,
              eta(
                  Mlp.times(signals, Matrices.transpose(Matrices.permutation(order))),
                  MLP.output(X)));
    }
    assertThat(tap.after())
        .isCloseTo(best, within(1e-12))
        .isCloseTo(eta(turned(signals, tap), MLP.output(X)), within(1e-12));
    assertThat(tap.solver()).isEqualTo("assignment");
  }

  @Test
  void thePredictionIsTheShareOfVarianceThatSurvivesOnOtherSamples() {
    DMatrixRMaj x = Mlp.gaussian(8000, 6, 1, 3);
    DMatrixRMaj noise = Mlp.gaussian(8000, 2, 1, 4);
    DMatrixRMaj targets =
        Matrices.of(8000, 2, (i, j) -> 7 + 3 * x.get(i, j) + (j == 0 ? 0 : 3) * noise.get(i, j));
    Prediction known =
        Layers.of(Mlp.rotation(6, 1))
            .criterion(TO_TARGET)
            .run(labelled(x, targets))
            .taps()
            .get(0)
            .prediction()
            .orElseThrow();
    assertThat(known.byNeuron()).containsExactly(new double[] {1, 0.5}, within(0.03));
    assertThat(known.rSquared()).isCloseTo(2.0 / 3, within(0.03));
    TapResult overfitted =
        Layers.of(Mlp.rotation(60, 1))
            .criterion(TO_TARGET)
            .run(labelled(Mlp.gaussian(60, 60, 1, 5), Mlp.gaussian(60, 1, 1, 6)))
            .taps()
            .get(0);
    assertThat(overfitted.validation().orElseThrow().fitted()).isGreaterThan(0.1);
    assertThat(overfitted.prediction().orElseThrow().rSquared()).isLessThan(0.1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void sortedAndAlternatingClassesReachBothHalves(boolean alternating) {
    IntUnaryOperator label = i -> alternating ? i % 2 : i / 150;
    DMatrixRMaj x =
        Matrices.of(300, 6, (i, j) -> 0.1 * X.get(i, j) + (j == 0 ? label.applyAsInt(i) : 0));
    List<String> labels =
        IntStream.range(0, 300)
            .mapToObj(i -> List.of("dog", "cat").get(label.applyAsInt(i)))
            .toList();
    TapResult tap =
        Layers.of(Mlp.rotation(6, 1))
            .criterion(TO_TARGET)
            .run(Samples.withLabels(Mlp.samples(x), labels))
            .taps()
            .get(0);
    assertThat(tap.prediction().orElseThrow().rSquared()).isGreaterThan(0.85);
    assertThat(tap.picture().rows().labels()).containsExactly("cat", "dog");
  }

  @ParameterizedTest
  @CsvSource({"0,0 1 2", "1,1 2 3", "-5,-5 -4 -3"})
  void wholeNumbersAreClassesForAModelWithSeveralOutputs(int lowest, String labels) {
    Result result =
        MODEL
            .layer(1)
            .criterion(TO_TARGET)
            .run(labelled(X, Matrices.of(300, 1, (i, j) -> lowest + i % 3)));
    assertThat(result.reference().orElseThrow().axis().labels()).containsExactly(labels.split(" "));
    assertThat(result.taps().get(0).before())
        .isCloseTo(
            eta(MLP.layers().get(0).pre(X), Matrices.of(300, 3, (i, j) -> i % 3 == j ? 1 : 0)),
            within(1e-12));
  }

  @Test
  void wholeNumbersAreValuesForAModelWithOneOutput() {
    Mlp mlp = Mlp.random(1, "tanh", 6, 4, 1);
    DMatrixRMaj counts = Matrices.of(300, 1, (i, j) -> i % 3 * (i % 3));
    assertThat(
            ToyFormat.open(mlp)
                .criterion(TO_TARGET)
                .run(labelled(X, counts))
                .taps()
                .get(0)
                .before())
        .isCloseTo(eta(mlp.layers().get(0).pre(X), counts), within(1e-12));
  }

  @Property(tries = 10, seed = "13")
  void savedPartsMergeToTheWholeForEveryReference(@ForAll @IntRange(min = 1, max = 299) int cut) {
    DMatrixRMaj targets = Mlp.gaussian(300, 12, 1, 7);
    Descrambler plain = ToyFormat.open(MLP).tap(Side.PRE, Side.POST).outputAxis(Axis.unordered());
    Moments first =
        plain.gather(labelled(Matrices.rows(X, 0, cut), Matrices.rows(targets, 0, cut)));
    Moments both =
        Moments.fromBytes(first.toBytes())
            .merge(
                plain.gather(
                    labelled(Matrices.rows(X, cut, 300), Matrices.rows(targets, cut, 300))));
    for (String to : List.of("output", "input", "target")) {
      Descrambler matched = plain.criterion(Criteria.match().with("to", to));
      List<TapResult> merged = matched.solve(both).taps();
      List<TapResult> whole = matched.run(labelled(X, targets)).taps();
      for (int i = 0; i < 4; i++) {
        assertThat(merged.get(i).after()).isCloseTo(whole.get(i).after(), within(1e-10));
        assertThat(
                Mlp.distance(merged.get(i).picture().weights(), whole.get(i).picture().weights()))
            .isLessThan(1e-7);
      }
    }
  }

  @Test
  void partsThatPooledDifferentlyAreNotMixed() {
    Descrambler wide = ToyFormat.open(Mlp.random(2, "tanh", 6, 4, 12));
    Moments ordered = wide.outputAxis(Axis.ordered("r", 0, 1)).gather(Mlp.samples(X));
    Moments mixed = ordered.merge(wide.outputAxis(Axis.parse("3x4")).gather(Mlp.samples(X)));
    assertThat(wide.solve(mixed).taps().get(0).signals()).isEqualTo(600);
    assertThatThrownBy(() -> wide.explaining().solve(mixed)).hasMessageContaining("different ways");
    assertThatThrownBy(() -> wide.explaining().outputAxis(Axis.unordered()).solve(ordered))
        .hasMessageContaining("of the kind \"ordered\"");
    assertThat(
            wide.explaining()
                .solve(ordered.merge(wide.gather(Mlp.samples(X), ordered)))
                .reference()
                .orElseThrow()
                .axis()
                .name())
        .isEqualTo("r");
  }

  @Test
  void severalWorkersAgreeWithOne() {
    assertThat(MODEL.threads(3).run(Samples.noise(20_000, 1)).taps().get(1).after())
        .isCloseTo(
            MODEL.threads(1).run(Samples.noise(20_000, 1)).taps().get(1).after(), within(1e-12));
  }

  @Test
  void aPlugInReadsTheSameCrossMoment() {
    List<DMatrixRMaj> seen = new ArrayList<>();
    Criterion plugIn =
        new Criterion() {
          @Override
          public String name() {
            return "plug-in";
          }

          @Override
          public String description() {
            return "";
          }

          @Override
          public Goal goal() {
            return Goal.MAXIMISE;
          }

          @Override
          public Needs needs() {
            return Needs.MOMENTS;
          }

          @Override
          public Optional<Reference> reference() {
            return Optional.of(new Reference(Reference.Kind.OUTPUT, null));
          }

          @Override
          public Objective objective(TapData data) {
            DMatrixRMaj m = data.crossMoment();
            seen.add(m);
            return p -> new Objective.Evaluation(Matrices.dot(p.data, m.data), m.copy());
          }
        };
    MODEL.layer(1).criterion(plugIn).control(false).maxIterations(2).run(Mlp.samples(X));
    DMatrixRMaj expected =
        Mlp.times(Matrices.transpose(centred(MLP.output(X))), centred(MLP.layers().get(0).pre(X)));
    CommonOps_DDRM.divide(expected, 300);
    assertThat(Mlp.distance(seen.get(0), Matrices.resized(expected, 10, 10))).isLessThan(1e-12);
  }

  @Test
  void explainKeepsWhatWasChosen() {
    assertThat(ToyFormat.open(MLP).explain(Mlp.samples(X)).reportLevel())
        .isEqualTo(ReportLevel.PAGE);
    Result chosen =
        ToyFormat.open(MLP).criterion(Criteria.smoothness()).report(true).explain(Mlp.samples(X));
    assertThat(chosen.reportLevel()).isEqualTo(ReportLevel.FULL);
    assertThat(chosen.reference()).isEmpty();
  }
}
