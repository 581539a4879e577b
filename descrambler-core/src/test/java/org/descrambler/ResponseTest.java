package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.NormOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The criterion whose P is no rotation, and all that once assumed that it was. */
class ResponseTest {
  private static final Mlp MLP = Mlp.random(3, "tanh", 7, 12, 9, 3);
  private static final DMatrixRMaj X = Mlp.gaussian(300, 7, 1, 4);
  private static final Descrambler MODEL = open(MLP);

  @TempDir Path folder;

  private static Descrambler open(Mlp mlp) {
    return ToyFormat.open(mlp).criterion(Criteria.response());
  }

  private static Mlp withLast(DMatrixRMaj weights, String activation) {
    return MLP.with(2, new Mlp.Layer("fc3", weights, new double[weights.numRows], activation));
  }

  /** The same function, with the first layer's neurons in another order. */
  private static Mlp reordered() {
    DMatrixRMaj order = Matrices.permutation(new int[] {3, 4, 5, 0, 1, 2, 9, 10, 11, 6, 7, 8});
    Mlp.Layer first = MLP.layers().get(0);
    return MLP.with(
            0,
            new Mlp.Layer(
                "fc1",
                Mlp.times(order, first.weights()),
                Mlp.times(order, Matrices.column(first.bias())).data,
                "tanh"))
        .with(
            1,
            MLP.layers()
                .get(1)
                .with(Mlp.times(MLP.layers().get(1).weights(), Matrices.transpose(order))));
  }

  private static void assertClose(DMatrixRMaj actual, DMatrixRMaj expected, double share) {
    assertThat(Mlp.distance(actual, expected))
        .isLessThan(share * CommonOps_DDRM.elementMaxAbs(expected));
  }

  @Test
  void theMatchedRowsAreTheSensitivitiesAtEveryDepthAndSide() {
    Result result = MODEL.tap(Side.PRE, Side.POST).run(Mlp.samples(X));
    DMatrixRMaj toHidden = new Mlp(MLP.layers().subList(1, 3)).response(MLP.input(1, X));
    assertClose(result.tap("fc1", Side.PRE).picture().weights(), MLP.response(X), 0.002);
    assertClose(Matrices.rows(result.tap("fc2", Side.PRE).weights(), 0, 3), toHidden, 0.002);
    assertClose(Matrices.rows(result.tap("fc1", Side.POST).rotation(), 0, 3), toHidden, 0.002);
    assertThat(result.taps()).allSatisfy(tap -> assertThat(tap.isOrthogonal()).isFalse());
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 10, 100})
  void theConditionNumberIsAsAsked(int condition) {
    TapResult tap =
        MODEL
            .criterion(Criteria.response().with("condition", "" + condition))
            .run(Mlp.samples(X))
            .taps()
            .get(0);
    assertThat(NormOps_DDRM.conditionP2(tap.rotation()))
        .isBetween(0.999 * condition, condition + 1e-9);
    assertClose(Mlp.times(tap.inverse(), tap.rotation()), Matrices.identity(12), 1e-12);
  }

  @Test
  void weightsOnTheOtherSideTakeTheInverse() {
    Result result = MODEL.tap(Side.PRE, Side.POST).run(Mlp.samples(X));
    TapResult post = result.tap("fc1", Side.POST);
    TapResult next = result.tap("fc2", Side.PRE);
    assertClose(Mlp.times(post.weights(), post.rotation()), MLP.layers().get(1).weights(), 1e-10);
    assertClose(
        Mlp.times(next.bothSides().orElseThrow().weights(), post.rotation()),
        next.weights(),
        1e-10);
    assertThat(next.analysis().singularVectors().values()[0])
        .isCloseTo(NormOps_DDRM.inducedP2(next.weights()), withinPercentage(1e-6));
    assertThat(result.save(folder).equivalence().maxRelativeError()).isLessThan(1e-11);
  }

  @Test
  void theWeightsDoNotDependOnTheOrderOfTheNeurons() {
    assertClose(
        open(reordered()).run(Mlp.samples(X)).taps().get(0).weights(),
        MODEL.run(Mlp.samples(X)).taps().get(0).weights(),
        1e-6);
  }

  @Test
  void outputsOfUnlikeScalesEachCountByTheirDeviation() {
    DMatrixRMaj own = MLP.layers().get(2).weights();
    Mlp mlp = withLast(Matrices.of(3, 9, (i, j) -> Math.pow(1000, i) * own.get(i, j)), "linear");
    Result result = open(mlp).outputAxis(Axis.labels(List.of("a", "b", "c"))).run(Mlp.samples(X));
    DMatrixRMaj slopes = mlp.response(X);
    assertClose(
        result.taps().get(0).picture().weights(),
        Matrices.of(
            3,
            7,
            (i, j) -> slopes.get(i, j) / Vectors.deviation(Matrices.column(mlp.output(X), i))),
        0.002);
    assertThat(result.notes()).anyMatch(note -> note.contains("divided by its standard deviation"));
  }

  @Test
  void weightsThatFallShortOfTheSensitivitiesAreCalledSo() {
    Result rotated =
        MODEL.criterion(Criteria.response().with("condition", "1")).run(Mlp.samples(X));
    assertThat(rotated.notes()).anyMatch(note -> note.contains("have a cosine of only"));
    assertThat(MODEL.run(Mlp.samples(X)).notes())
        .noneMatch(note -> note.contains("cosine") || note.contains("are not"));
    DMatrixRMaj own = MLP.layers().get(2).weights();
    Mlp withConstant = withLast(Matrices.of(3, 9, (i, j) -> i == 1 ? 0 : own.get(i, j)), "linear");
    assertThat(
            open(withConstant)
                .outputAxis(Axis.labels(List.of("a", "b", "c")))
                .run(Mlp.samples(X))
                .notes())
        .anyMatch(
            note -> note.contains("are not the model's sensitivities") && note.endsWith(": b."));
  }

  @Test
  void aSavedResultAndSavedMomentsGiveTheSameExport() throws IOException {
    Descrambler model = MODEL.tap(Side.PRE, Side.POST);
    Path first = model.run(Mlp.samples(X)).save(folder.resolve("first")).model();
    Result applied =
        ToyFormat.open(MLP).rotations(Rotations.load(folder.resolve("first"))).run(Mlp.samples(X));
    assertThat(applied.save(folder.resolve("applied")).model()).hasSameBinaryContentAs(first);
    assertThat(applied.taps().get(0).after()).isGreaterThan(0.999);
    Moments general =
        Moments.fromBytes(
            ToyFormat.open(MLP).tap(Side.PRE, Side.POST).gather(Mlp.samples(X)).toBytes());
    assertClose(
        model.solve(general).taps().get(0).weights(), applied.taps().get(0).weights(), 1e-9);
  }

  @Test
  void aModelComparesAsEqualToItselfReordered() {
    assertThat(MODEL.run(Mlp.samples(X)).compare(open(reordered()).run(Mlp.samples(X))).pairs())
        .hasSize(2)
        .allSatisfy(
            pair -> {
              assertThat(pair.descrambled()).isCloseTo(1, within(1e-6));
              assertThat(pair.chance()).isLessThan(0.9);
            });
  }

  @Test
  void whatNeedsARotationIsRefused() {
    Rotations stretched = MODEL.run(Mlp.samples(X)).rotations();
    assertThatThrownBy(() -> MODEL.group(Group.PERMUTATION).run())
        .hasMessageContaining("use the criterion match");
    assertThatThrownBy(() -> MODEL.solver(Solver.CAYLEY).run()).hasMessageContaining("no rotation");
    assertThatThrownBy(
            () -> ToyFormat.open(MLP).solver(Solver.CAYLEY).initialGuess(stretched).run())
        .hasMessageContaining("serves that criterion alone");
    assertThatThrownBy(
            () ->
                MODEL
                    .rotations(
                        Rotations.of(Map.of(new Tap("fc1", Side.PRE), new DMatrixRMaj(12, 12))))
                    .run())
        .hasMessageContaining("singular");
  }

  @Test
  void aTapAndAHistoryPrintTheirNumbers() {
    Result result = MODEL.layer(1).run(Mlp.samples(X));
    assertThat(result.taps().get(0).toString())
        .matches("fc1 \\(pre\\), 12 neurons: response -?0\\.\\d+ -> 1\\.000 \\(exact\\)");
    assertThat(new History().with(1, result).with(2, result).toString().lines())
        .hasSize(2)
        .last()
        .asString()
        .matches("epoch 2, fc1 \\(pre\\): .* -> 1\\.000");
  }
}
