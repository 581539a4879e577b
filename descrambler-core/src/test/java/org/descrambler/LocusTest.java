package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Finding;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.internal.algebra.Matrices;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LocusTest {
  private static final int INPUTS = 64;
  private static final int OUTPUTS = 32;
  private static final Axis ACROSS = Axis.ordered("x", 0, 1).sized(INPUTS);
  private static final Axis DOWN = Axis.ordered("u", 1, 4).sized(OUTPUTS);

  private static DMatrixRMaj ridge(DoubleUnaryOperator law, double height) {
    return Matrices.of(
        OUTPUTS,
        INPUTS,
        (i, j) ->
            height
                * Math.exp(
                    -Math.pow((ACROSS.at(j) - law.applyAsDouble(DOWN.at(i))) / 0.03, 2) / 2));
  }

  private static Optional<Finding> locus(List<Finding> findings) {
    return findings.stream().filter(finding -> finding.kind() == Finding.Kind.LOCUS).findFirst();
  }

  private static Optional<Finding> locus(DMatrixRMaj weights, Axis rows) {
    return locus(Analysis.of(weights).along(rows, ACROSS).findings());
  }

  /** A tanh network, trained by gradient descent from a random start to give the map's outputs. */
  private static Mlp trained(DMatrixRMaj map, DMatrixRMaj x) {
    Mlp.Layer first = new Mlp.Layer("fc1", Mlp.gaussian(40, INPUTS, 0.03, 1), null, "tanh");
    Mlp.Layer second = new Mlp.Layer("fc2", Mlp.gaussian(OUTPUTS, 40, 0.03, 2), null, "linear");
    DMatrixRMaj wanted = Mlp.times(x, Matrices.transpose(map));
    for (int step = 0; step < 150; step++) {
      DMatrixRMaj hidden = first.post(x);
      DMatrixRMaj error =
          Matrices.combine(1.0 / x.numRows, second.post(hidden), -1.0 / x.numRows, wanted);
      DMatrixRMaj back = Mlp.times(error, second.weights());
      for (int i = 0; i < back.data.length; i++)
        back.data[i] *= 1 - hidden.data[i] * hidden.data[i];
      CommonOps_DDRM.multAddTransA(-0.1, error, hidden, second.weights());
      CommonOps_DDRM.multAddTransA(-0.1, back, x, first.weights());
    }
    return new Mlp(List.of(first, second));
  }

  @ParameterizedTest
  @CsvSource({"1,0.22,1", "1,0.22,-1", "2,0.055,1", "2,0.055,-1", "-1,0.9,1", "-1,0.9,-1"})
  @Tag("slow")
  void recoversTheLawThatANetworkWasTrainedFor(double exponent, double factor, double sign) {
    DMatrixRMaj x = Mlp.gaussian(500, INPUTS, 1, 3);
    Mlp network = trained(ridge(u -> factor * Math.pow(u, exponent), 0.2 * sign), x);
    Result result =
        ToyFormat.open(network)
            .inputAxis(ACROSS)
            .outputAxis(DOWN)
            .explain(Mlp.samples(Mlp.gaussian(2000, INPUTS, 1, 4)));
    Statement ofResponse = result.uses().orElseThrow().findings().get(0);
    assertThat(ofResponse.kind()).isEqualTo(Statement.Kind.LOCUS);
    assertThat(ofResponse.values().get("exponent")).isCloseTo(exponent, within(0.1));
    TapResult tap = result.taps().get(0);
    Map<String, Double> law = locus(tap.findings()).orElseThrow().values();
    assertThat(law.get("exponent")).isCloseTo(exponent, within(0.1));
    assertThat(law.get("factor")).isCloseTo(factor, withinPercentage(10));
    assertThat(law.get("sign")).isEqualTo(sign);
  }

  @Test
  void findsTheRangeOverWhichTheLawHolds() {
    DMatrixRMaj weights = ridge(u -> 0.1 * Math.pow(Math.min(u, 3), 2), 1);
    Map<String, Double> law = locus(weights, DOWN).orElseThrow().values();
    assertThat(law.get("last")).isCloseTo(3, within(0.35));
    assertThat(law.get("first")).isLessThan(1.2);
  }

  @Test
  void aLineNeedNotPassThroughZero() {
    Finding line = locus(ridge(u -> 1.1 - 0.25 * u, 1), Axis.ordered("v", -3, 3)).orElseThrow();
    assertThat(line.values().get("offset")).isCloseTo(0.475, within(0.005));
    assertThat(line.values().get("factor")).isCloseTo(-0.125, within(0.005));
    assertThat(line.sentence()).contains("x is 0.475 − 0.125 × v");
  }

  @Test
  void aLineFarFromZeroIsPrintedWithTheDigitsThatGiveItsCurve() {
    Axis wavelength = Axis.ordered("x", 1549.19, 1550.19).sized(INPUTS);
    Finding line =
        locus(
                Analysis.of(ridge(u -> 1.1 - 0.25 * u, 1))
                    .along(Axis.ordered("v", -3, 3), wavelength)
                    .findings())
            .orElseThrow();
    double printed = Double.parseDouble(line.sentence().replaceFirst(".* is ([\\d.]+) − .*", "$1"));
    assertThat(printed).isCloseTo(1549.665, within(0.005));
    assertThat(wavelength.label(1)).isEqualTo("1549.206");
  }

  @Test
  void statesNothingOfAStraightStripeAWindingRidgeOrUnorderedNeurons() {
    assertThat(locus(ridge(u -> 0.5, 1), DOWN)).isEmpty();
    assertThat(locus(ridge(u -> 0.5 + 0.2 * Math.sin(7 * u), 1), DOWN)).isEmpty();
    assertThat(locus(ridge(u -> 0.22 * u, 1), Axis.unordered())).isEmpty();
  }

  @Test
  @Tag("slow")
  void statesALawForAtMostOneRandomFieldInAHundred() {
    BiFunction<Integer, Integer, DMatrixRMaj> blur =
        (size, width) ->
            Matrices.of(size, size, (i, j) -> Math.exp(-Math.pow((i - j) / (double) width, 2)));
    IntFunction<DMatrixRMaj> field =
        seed ->
            Mlp.times(
                Mlp.times(
                    blur.apply(OUTPUTS, 1 + seed % 5), Mlp.gaussian(OUTPUTS, INPUTS, 1, seed)),
                blur.apply(INPUTS, 1 + seed % 6));
    long laws =
        IntStream.range(0, 900).filter(seed -> locus(field.apply(seed), DOWN).isPresent()).count();

    assertThat(laws).isLessThanOrEqualTo(9);
  }
}
