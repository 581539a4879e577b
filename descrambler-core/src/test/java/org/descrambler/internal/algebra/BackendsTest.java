package org.descrambler.internal.algebra;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.descrambler.contract.Mlp;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BackendsTest {
  @Test
  void fallsBackToEjmlWithOneLineOnWhy() {
    LinearAlgebra.Provider broken =
        new LinearAlgebra.Provider() {
          @Override
          public String name() {
            return "OpenBLAS";
          }

          @Override
          public LinearAlgebra load() {
            throw new UnsatisfiedLinkError("no jniopenblas\nin the path");
          }
        };
    assertThat(Backends.choose("", List.of(broken)).fallback())
        .contains("did not load (no jniopenblas)", "EJML")
        .hasLineCount(1);
    assertThat(Backends.choose("", List.of()).fallback()).contains("absent");
  }

  @Property(tries = 30, seed = "9")
  void decompositionsRebuildTheirInputAndLeaveItAlone(
      @ForAll @IntRange(min = 1, max = 9) int rows,
      @ForAll @IntRange(min = 1, max = 9) int columns) {
    LinearAlgebra algebra = Backends.algebra();
    DMatrixRMaj a = Mlp.gaussian(rows, columns, 1, rows);
    LinearAlgebra.Svd svd = algebra.svd(a);
    assertThat(
            Mlp.distance(
                Mlp.times(Mlp.times(svd.u(), CommonOps_DDRM.diag(svd.values())), svd.vt()), a))
        .isLessThan(1e-12);
    assertThat(
            Arrays.copyOf(
                algebra.eigenvalues(algebra.multiply(a, true, a, false)), svd.values().length))
        .containsExactly(Arrays.stream(svd.values()).map(v -> v * v).toArray(), within(1e-11));
    DMatrixRMaj square = Mlp.gaussian(rows, rows, 1, columns);
    assertThat(algebra.determinantSign(square))
        .isEqualTo((int) Math.signum(CommonOps_DDRM.det(square)));
    assertThat(
            Mlp.distance(
                algebra.multiply(algebra.inverse(square), square), Matrices.identity(rows)))
        .isLessThan(1e-10);
    assertThat(a.data).isEqualTo(Mlp.gaussian(rows, columns, 1, rows).data);
  }

  /** The largest values are distinct, all equal, or zero; and far from 1 in size. */
  @ParameterizedTest
  @CsvSource({"1, 1", "0, 1", "1, 0", "1, 1e-100", "1, 1e100"})
  void aFewLeadingVectorsComeWithAllValues(double slope, double scale) {
    int size = 100;
    double[] values =
        IntStream.range(0, size).mapToDouble(i -> scale * (size - slope * i)).toArray();
    DMatrixRMaj turn = Mlp.rotation(size, 3);
    DMatrixRMaj symmetric =
        new QuadraticCriterion.Operator(values, turn).matrix(Backends.algebra());
    LinearAlgebra.Eigen found = Backends.algebra().eigen(symmetric, 6);

    assertThat(found.values()).containsExactly(values, within(1e-11 * scale));
    assertThat(found.vectors().numRows).isEqualTo(6);
    assertThat(Matrices.orthogonalityError(found.vectors())).isLessThan(1e-12);
    assertThat(Mlp.times(found.vectors(), symmetric).data)
        .containsExactly(
            Matrices.of(6, size, (i, j) -> values[i] * found.vectors().get(i, j)).data,
            within(1e-11 * scale));
  }

  @Test
  void factorsAWideMatrixFromAnOrdinaryThread() {
    assertThat(
            Backends.algebra()
                .determinantSign(
                    Matrices.combine(
                        1, Matrices.identity(512), 1, Mlp.gaussian(512, 512, 0.01, 1))))
        .isEqualTo(1);
  }
}
