package org.descrambler.internal.criteria;

import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.QuadraticCriterion;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Tikhonov smoothness, mean ‖D P s‖², with D a spectral derivative on [0, 2π). */
public final class Smoothness extends ConfigurableCriterion implements QuadraticCriterion {
  private static final About ABOUT =
      new About(
          "smoothness",
          Goal.MINIMISE,
          "smooth signals; options order=2|1, ends=periodic|open, grid=16x16, centred=false|true",
          Smoothness::new,
          Setting.choice("order", "1", "2"),
          Setting.choice("ends", "periodic", "open"),
          new Setting("grid", "[1-9]\\d{0,3}x[1-9]\\d{0,3}", "rows and columns, such as 16x16"),
          Setting.choice("centred", "true", "false"));

  public Smoothness(Map<String, String> options) {
    super(ABOUT, options);
  }

  @Override
  public boolean centred() {
    return is("centred", "true");
  }

  @Override
  public Optional<String> obstacle(int width) {
    int[] grid = grid(width);
    int cells = grid[0] * grid[1];
    if (cells == width) return Optional.empty();
    return Optional.of(
        "the grid %sx%s has %s cells, but the layer has %s neurons; choose a grid that fits"
            .formatted(grid[0], grid[1], cells, width));
  }

  @Override
  public Operator operator(int width) {
    int[] grid = grid(width);
    DMatrixRMaj basis =
        grid[0] == 1 ? basis(width) : CommonOps_DDRM.kron(basis(grid[0]), basis(grid[1]), null);
    return new Operator(costs(width), basis);
  }

  /** DᵀD has the eigenvalues |k|^(2·order), for the wave vector k of each product of two waves. */
  public double[] costs(int width) {
    int across = grid(width)[1];
    return Vectors.of(
        width,
        i ->
            Math.pow(
                Math.pow(wavenumber(i / across), 2) + Math.pow(wavenumber(i % across), 2),
                count("order", 2)));
  }

  /**
   * Whether the operator's basis is the constant, then cosine and sine of each frequency. Its costs
   * then rise.
   */
  public boolean hasFourierBasis(int width) {
    return grid(width)[0] == 1 && !is("ends", "open");
  }

  private double wavenumber(int row) {
    return is("ends", "open") ? row / 2.0 : Bases.frequency(row);
  }

  private DMatrixRMaj basis(int d) {
    return is("ends", "open") ? Bases.cosine(d) : Bases.fourier(d);
  }

  private int[] grid(int width) {
    return Pattern.compile("x")
        .splitAsStream(options().getOrDefault("grid", "1x" + width))
        .mapToInt(Integer::parseInt)
        .toArray();
  }
}
