package org.descrambler;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.descrambler.support.Json;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class RefusalTest {
  private static final Descrambler MODEL = ToyFormat.open(Mlp.random(1, "tanh", 4, 6, 2));
  private static final SampleSource UNREADABLE =
      new SampleSource() {
        @Override
        public Cursor open(List<Input> inputs) {
          throw new AssertionError("The data was read");
        }

        @Override
        public String description() {
          return "";
        }
      };

  static Stream<Arguments> impossible() {
    Descrambler reordering = MODEL.group(Group.PERMUTATION);
    Tap tap = new Tap("fc1", Side.PRE);
    return Stream.of(
        Arguments.of(MODEL.criterion(Criteria.entropy()).solver(Solver.EXACT), "no exact solver"),
        Arguments.of(
            MODEL.criterion(Criteria.smoothness().with("grid", "4x4")),
            "16 cells, but the layer has 6"),
        Arguments.of(
            MODEL.criterion(Criteria.periodicity().with("period", "4")), "does not divide"),
        Arguments.of(reordering.criterion(Criteria.entropy()), "group(Group.ROTATION)"),
        Arguments.of(reordering.solver(Solver.CAYLEY), "not permutations"),
        Arguments.of(reordering.solver(Solver.EXACT), "No exact solver"),
        Arguments.of(reordering.tap(Side.PRE, Side.POST), "one order"),
        Arguments.of(MODEL.layer("nope"), "1 fc1, 2 fc2"),
        Arguments.of(MODEL.layer(3), "1 fc1, 2 fc2"),
        Arguments.of(MODEL.layer(2).tap(Side.POST), "tap(Side.PRE)"),
        Arguments.of(
            MODEL.initialGuess(Rotations.of(Map.of(tap, Matrices.identity(6)))),
            "solver(Solver.CAYLEY)"),
        Arguments.of(MODEL.rotations(Rotations.of(Map.of(tap, Matrices.identity(5)))), "6 neurons"),
        Arguments.of(
            MODEL.rotations(Rotations.of(Map.of(tap, CommonOps_DDRM.diag(2, 2, 2, 2, 2, 2)))),
            "not orthogonal"),
        Arguments.of(ToyFormat.open(Mlp.random(1, "tanh", 4, 2)), "no hidden dense layer"),
        Arguments.of(ToyFormat.open(Mlp.random(1, "tanh", 1, 30_000, 1)), "MB of Java heap"),
        Arguments.of(ToyFormat.open(Mlp.random(1, "tanh", 1, 40_000, 1)), "past the limit"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("impossible")
  void refusesBeforeAnyDataIsRead(Descrambler descrambler, String message) {
    assertThatThrownBy(() -> descrambler.run(UNREADABLE))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void listsTheChoicesForAnUnknownCriterionOrOption() {
    assertThatThrownBy(() -> Criteria.named("pretty"))
        .hasMessageContaining("smoothness, diagonal-sum");
    assertThatThrownBy(() -> Criteria.smoothness().with("colour", "red"))
        .hasMessageContaining("order, ends, grid, centred");
    assertThatThrownBy(() -> Criteria.smoothness().with("order", "3"))
        .hasMessageContaining("1 or 2");
  }

  @Test
  void refusesDivergedWeightsAndDeepJson() {
    assertThatThrownBy(() -> Layers.of(Matrices.of(3, 3, (i, j) -> Double.NaN)).run())
        .isInstanceOf(InputException.class)
        .hasMessageContaining("NaN");
    assertThatThrownBy(() -> Json.parse("{\"a\":" + "[".repeat(100_000), "deep.json"))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("100 deep");
  }
}
