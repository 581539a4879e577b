package org.descrambler.samples.internal.deer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.DoubleRange;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.samples.Runs;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.factory.Nd4j;

class DeerNetTest {
  @TempDir Path folder;

  @Property(tries = 60, seed = "1")
  void theKernelEqualsItsIntegral(
      @ForAll @DoubleRange(min = 1.5, max = 8) double distance,
      @ForAll @DoubleRange(max = 2) double time) {
    double phase = 2 * Math.PI * 52.04 / Math.pow(distance, 3) * time;
    int n = 40_000;
    double simpson =
        IntStream.rangeClosed(0, n)
                .mapToDouble(
                    i ->
                        (i == 0 || i == n ? 1 : 2 + 2 * (i % 2))
                            * Math.cos((3.0 * i * i / n / n - 1) * phase))
                .sum()
            / (3 * n);
    assertThat(DeerKernel.at(distance, time)).isCloseTo(simpson, within(1e-7));
  }

  @Test
  void aTraceIsItsBackgroundAndItsModulatedFormFactorWithinTheNoise() {
    for (Peaks peaks : Peaks.values()) {
      DeerTraces simulator = new DeerTraces(peaks, 1);
      for (int i = 0; i < 20; i++) {
        DeerTraces.Trace trace = simulator.next();
        double meanSquare =
            IntStream.range(0, 256)
                .mapToDouble(
                    t ->
                        Math.pow(
                            trace.signal()[t]
                                - trace.background()[t]
                                - trace.modulation()[t] * trace.formFactor()[t],
                            2))
                .average()
                .orElseThrow();
        assertThat(trace.formFactor()[0]).isCloseTo(1, within(1e-12));
        // Noise is at most 0.05 of the depth, and 256 points estimate it to a fifth.
        assertThat(Math.sqrt(meanSquare) / trace.modulation()[0]).isLessThan(0.06);
      }
    }
  }

  @Test
  void theWholeSetsLossAndGradientAreThoseOfDl4j() {
    DataSet set = DeerTraces.simulate(620, 1);
    MultiLayerNetwork network = DeerNet.create(1, 1, 7);
    network.params().addi(Nd4j.randn(1, network.params().shape()).muli(0.1));
    ScaledConjugateGradients.Slope ours =
        new WholeSetLoss(set, 7).apply(network.params().toDoubleVector());
    // In single precision, DL4J's own sum over the set is less exact than ours.
    MultiLayerNetwork exact = network.convertDataType(DataType.DOUBLE);
    exact.setInput(set.getFeatures().castTo(DataType.DOUBLE));
    exact.setLabels(set.getLabels().castTo(DataType.DOUBLE));
    exact.computeGradientAndScore();
    assertThat(ours.value()).isCloseTo(exact.score(), within(1e-6));
    assertThat(ours.gradient())
        .containsExactly(exact.gradient().gradient().div(620).toDoubleVector(), within(1e-6));
  }

  @Test
  void conjugateGradientsNeverRiseAndFindRosenbrocksMinimum() {
    Function<double[], ScaledConjugateGradients.Slope> valley =
        x -> {
          double bend = x[1] - x[0] * x[0];
          return new ScaledConjugateGradients.Slope(
              100 * bend * bend + Math.pow(1 - x[0], 2),
              new double[] {-400 * bend * x[0] - 2 * (1 - x[0]), 200 * bend});
        };
    ScaledConjugateGradients search = new ScaledConjugateGradients(valley, new double[] {-1.2, 1});
    for (int i = 0; i < 200; i++) {
      double before = valley.apply(search.position()).value();
      search.step();
      assertThat(valley.apply(search.position()).value()).isLessThanOrEqualTo(before);
    }
    assertThat(search.position()).containsExactly(new double[] {1, 1}, within(1e-6));
  }

  @Test
  void curvesKeepWhatLiesInTheirSpanAndNothingOrthogonalToIt() {
    double[] slow =
        IntStream.range(0, 256).mapToDouble(i -> Math.sin(2 * Math.PI * 3 * i / 256 + 1)).toArray();
    double[] mixed =
        IntStream.range(0, 256)
            .mapToDouble(i -> 2 + slow[i] + Math.cos(2 * Math.PI * 9 * i / 256))
            .toArray();
    assertThat(Curves.waves(1, 8).keptInRows(DMatrixRMaj.wrap(1, 256, mixed)).data)
        .containsExactly(slow, within(1e-12));
    double[] cubic = IntStream.range(0, 256).mapToDouble(i -> Math.pow(i / 100.0, 3)).toArray();
    assertThat(Curves.polynomials(4).keptInColumns(DMatrixRMaj.wrap(256, 1, cubic)).data)
        .containsExactly(cubic, within(1e-11));
    assertThat(Curves.polynomials(3).keptInColumns(DMatrixRMaj.wrap(256, 1, cubic)).get(0))
        .isGreaterThan(0.5);
  }

  @Test
  void orthogonalColumnsStayAndOthersBecomeOrthogonal() {
    RealMatrix orthogonal = MatrixUtils.createRealMatrix(new double[][] {{1, 3}, {1, -3}, {2, 0}});
    assertThat(SecondLayer.orthogonalColumns(orthogonal).subtract(orthogonal).getNorm())
        .isLessThan(1e-12);
    RealMatrix made = SecondLayer.orthogonalColumns(orthogonal.scalarAdd(2));
    assertThat(made.getColumnVector(0).dotProduct(made.getColumnVector(1)))
        .isCloseTo(0, within(1e-12));
  }

  @Test
  @Tag("slow")
  void thePapersRecipeLearnsALowPassAndTheCubicLaw() throws IOException {
    Map<String, Double> numbers =
        Runs.numbers(folder, "deernet --paper-recipe --traces 2000 --iterations 150");
    assertThat(numbers.get("held-out R2")).isGreaterThan(0.4);
    assertThat(numbers.get("share of response up to 16 cycles"))
        .isGreaterThan(3 * numbers.get("share of response up to 16 cycles, control"));
    assertThat(numbers.get("exponent of the law")).isBetween(2.5, 3.5);
    assertThat(numbers.get("exponent of the law, control")).isNaN();
  }

  @Test
  @Tag("slow")
  void theThreeLayerNetworkIsTappedOnBothSidesAndRepeats() throws IOException {
    Map<String, Double> numbers = Runs.numbers(folder, "deernet3 --traces 4000 --epochs 40");
    assertThat(numbers.get("held-out R2")).isGreaterThan(0.2);
    assertThat(folder.resolve("middle-layer.png")).exists();
    assertThat(Runs.numbers(folder, "deernet3 --traces 4000 --epochs 40")).isEqualTo(numbers);
  }
}
