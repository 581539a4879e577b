package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.SampleSource;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What an output is taken to be, and that all parts of a run take it so. */
class OutputMeaningTest {
  private static final DMatrixRMaj X = Mlp.gaussian(600, 3, 1, 1);

  /** bias + gain · a, then an activation. */
  private static Mlp line(double gain, double bias, String activation) {
    return new Mlp(
        List.of(
            new Mlp.Layer("fc1", Matrices.identity(3), null, "linear"),
            new Mlp.Layer(
                "fc2",
                new DMatrixRMaj(new double[][] {{gain, 0, 0}}),
                new double[] {bias},
                activation)));
  }

  /** The second label where a is positive. */
  private static SampleSource bySign(int lower, int upper) {
    return Samples.withTargets(
        Mlp.samples(X),
        Matrices.tensor(Matrices.of(600, 1, (i, j) -> X.get(i, 0) > 0 ? upper : lower)));
  }

  /** Each regressor is the least-squares line through its labels, and leaves their range by far. */
  @ParameterizedTest
  @CsvSource({
    "0.4,1.5,1,2,score of class 2",
    "0.4,0.5,0,1,score of class 1",
    "4,15,10,20,score of class 20",
    "5,0,1,2,log-odds of class 2",
    "5,0,0,1,log-odds of class 1"
  })
  void anEstimateOfTheLabelIsCutBetweenTheLabelsAndALogitAtZero(
      double gain, double bias, int lower, int upper, String quantity) {
    Result result = ToyFormat.open(line(gain, bias, "linear")).explain(bySign(lower, upper));
    assertThat(result.task().orElseThrow().accuracy()).hasValue(1);
    assertThat(result.uses().orElseThrow().quantity()).isEqualTo(quantity);
    assertThat(result.uses().orElseThrow().toString()).contains("the class of 600 of the 600");
    // Held at its mean, the signal gives one class for all samples.
    assertThat(result.taps().get(0).fidelity().orElseThrow().agreement().get(0))
        .isBetween(0.45, 0.55);
  }

  @Test
  void aSigmoidHasClassesOnlyIfTheTargetsOrTheUserSaySo() {
    Mlp mlp = line(3, 0, "sigmoid");
    Descrambler model = ToyFormat.open(mlp);
    for (SampleSource samples :
        List.of(
            Mlp.samples(X), Samples.withTargets(Mlp.samples(X), Matrices.tensor(mlp.output(X))))) {
      Result result = model.explain(samples);
      Uses uses = result.uses().orElseThrow();
      assertThat(uses + uses.method() + uses.quantity()).doesNotContain("class");
      boolean valued = result.task().isPresent();
      assertThat(uses.quantity()).isEqualTo(valued ? "y" : "log-odds of y");
      assertThat(uses.response().get(0))
          .isCloseTo(valued ? mlp.response(X).get(0) : 3, within(1e-3));
      assertThat(result.taps().get(0).fidelity().orElseThrow().agreement()).isEmpty();
    }
    Uses named =
        model
            .outputAxis(Axis.labels(List.of("ham", "spam")))
            .explain(Mlp.samples(X))
            .uses()
            .orElseThrow();
    assertThat(named.quantity()).isEqualTo("log-odds of class spam");
    assertThat(named.response().get(0)).isCloseTo(3, within(1e-6));
  }

  @Test
  void savedMomentsKeepWhatTheOutputIs() {
    Descrambler model = ToyFormat.open(line(0.4, 1.5, "linear")).explaining();
    Moments moments = Moments.fromBytes(model.gather(bySign(1, 2)).toBytes());
    assertThat(model.solve(moments.merge(moments)).uses().orElseThrow().toString())
        .startsWith("The score of class 2")
        .contains("the class of 1024 of the 1024");
  }

  @Test
  void columnsCanBeNamedInJava() {
    Descrambler model = ToyFormat.open(line(1, 0, "linear"));
    List<String> names = List.of("load", "span", "depth");
    assertThat(model.columnNames("x", names).explain(Mlp.samples(X)).uses().orElseThrow().inputs())
        .isEqualTo(names);
    assertThatThrownBy(() -> model.columnNames("x", List.of("load")))
        .hasMessageContaining("takes 3 values, but 1 names");
    assertThatThrownBy(() -> model.columnNames("z", names))
        .hasMessageContaining("Choose among: [x]");
  }
}
