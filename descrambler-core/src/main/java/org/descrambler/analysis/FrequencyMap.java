package org.descrambler.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.ejml.data.DMatrixRMaj;
import org.jtransforms.fft.DoubleFFT_1D;

/**
 * How a matrix maps input frequencies to output frequencies: F₊WF₋ of equation (10), with unitary
 * transforms. Frequencies are in cycles across the inputs, or across the outputs.
 */
public final class FrequencyMap {
  private static final int PHASES = 36;

  /**
   * What comes out, at the same frequency, when cos(2πkx + φ) goes in.
   *
   * @param amplitude the gain at each frequency k, as a root mean square over φ
   * @param phase the output phase, for frequency k (row) and φ from −π in 36 steps (column)
   * @param diagonalShare the share of ‖W‖² that keeps a wave's frequency and the sense of its phase
   * @param antidiagonalShare the share that keeps the frequency and inverts the phase
   */
  public record SineResponse(
      double[] amplitude, DMatrixRMaj phase, double diagonalShare, double antidiagonalShare) {}

  /** Output frequency ≈ scale · (input frequency)^exponent, fitted to some output frequencies. */
  public record Ridge(double exponent, double scale, double rSquared, int points) {}

  private final int rows;
  private final int columns;

  /** The mean of |F(q, k)|² over the signs of q and k, for q ≥ 0 (row) and k ≥ 0 (column). */
  private final DMatrixRMaj power;

  /** F(k, k) and F(−k, k), each as a real and an imaginary part. */
  private final double[][] crossing;

  private FrequencyMap(int rows, int columns) {
    this.rows = rows;
    this.columns = columns;
    power = new DMatrixRMaj(rows / 2 + 1, columns / 2 + 1);
    crossing = new double[Math.min(rows, columns) / 2 + 1][];
  }

  static FrequencyMap of(DMatrixRMaj w) {
    int d = w.numRows;
    int n = w.numCols;
    FrequencyMap map = new FrequencyMap(d, n);
    // W is real, so the input frequencies from 0 to n/2 say everything.
    double[][] byInput = new double[n / 2 + 1][2 * d];
    DoubleFFT_1D across = new DoubleFFT_1D(n);
    double scale = 1 / Math.sqrt((double) d * n);
    for (int i = 0; i < d; i++) {
      double[] row = Arrays.copyOf(Matrices.row(w, i), 2 * n);
      across.realForwardFull(row);
      for (int k = 0; k < byInput.length; k++) {
        byInput[k][2 * i] = scale * row[2 * k];
        byInput[k][2 * i + 1] = -scale * row[2 * k + 1];
      }
    }
    DoubleFFT_1D down = new DoubleFFT_1D(d);
    for (int k = 0; k < byInput.length; k++) {
      double[] f = byInput[k];
      down.complexForward(f);
      for (int q = 0; q <= d / 2; q++) {
        int mirror = 2 * ((d - q) % d);
        map.power.unsafe_set(
            q,
            k,
            (f[2 * q] * f[2 * q]
                    + f[2 * q + 1] * f[2 * q + 1]
                    + f[mirror] * f[mirror]
                    + f[mirror + 1] * f[mirror + 1])
                / 2);
        if (q == k)
          map.crossing[k] = new double[] {f[2 * q], f[2 * q + 1], f[mirror], f[mirror + 1]};
      }
    }
    return map;
  }

  /** The symmetrised magnitude, with output frequencies −d/2 … d/2 down and input ones across. */
  public DMatrixRMaj spectrum() {
    return spectrum(rows / 2, columns / 2);
  }

  /** The middle of {@link #spectrum()}, up to the given output and input frequencies. */
  public DMatrixRMaj spectrum(int outputs, int inputs) {
    return Matrices.of(
        2 * outputs + 1,
        2 * inputs + 1,
        (i, j) -> Math.sqrt(power.get(Math.abs(i - outputs), Math.abs(j - inputs))));
  }

  /** ‖W e‖ for a unit wave e of each frequency from 0. No rotation of the outputs changes it. */
  public double[] inputResponse() {
    double[] sums = new double[power.numCols];
    for (int q = 0; q < power.numRows; q++)
      for (int k = 0; k < sums.length; k++) sums[k] += copies(q, rows) * power.unsafe_get(q, k);
    return Vectors.map(sums, Math::sqrt);
  }

  /**
   * The input frequencies {first, last} where the response is at least half of its peak, if what
   * lies outside is far weaker than chance would make it.
   */
  public Optional<int[]> passBand() {
    double[] raw = inputResponse();
    int bins = raw.length;
    if (rows < 4 || bins < 9) return Optional.empty();
    // A median of three keeps one odd frequency from setting the peak.
    double[] response =
        Vectors.of(bins, k -> median(raw[Math.abs(k - 1)], raw[k], raw[Math.min(bins - 1, k + 1)]));
    double half = Arrays.stream(response).max().orElseThrow() / 2;
    int[] strong = IntStream.range(0, bins).filter(k -> response[k] >= half).toArray();
    int first = strong[0];
    int last = strong[strong.length - 1];
    int inside = last - first + 1;
    if (half == 0 || bins - inside < bins / 5 || inside < 2 || 3 * strong.length < 2 * inside)
      return Optional.empty();
    double passed = meanPower(raw, k -> k >= first && k <= last);
    double stopped = meanPower(raw, k -> k < first || k > last);
    return stopped < passed / 5
            && unlikely(stopped / passed, 2.0 * rows * Math.min(inside, bins - inside))
        ? Optional.of(new int[] {first, last})
        : Optional.empty();
  }

  /** The response at zero frequency over that just above it, if below a half and beyond chance. */
  public OptionalDouble notch() {
    double[] response = inputResponse();
    if (rows < 4 || response.length < 9) return OptionalDouble.empty();
    double ratio = response[0] * response[0] / meanPower(response, k -> k >= 1 && k <= 6);
    // Far from the pass band, nothing is left to cut a notch into.
    boolean passes =
        meanPower(response, k -> k >= 1 && k <= 6) > meanPower(response, k -> true) / 4;
    return passes && ratio < 0.25 && unlikely(ratio, rows)
        ? OptionalDouble.of(Math.sqrt(ratio))
        : OptionalDouble.empty();
  }

  /** The output and input frequencies below which the structure lies, for a zoom. */
  public int[] band() {
    int inputs = passBand().map(range -> range[1] * 3 / 2 + 2).orElse(columns / 8 + 1);
    inputs = Math.min(Math.max(inputs, 12), columns / 2);
    return new int[] {Math.min(rows / 2, inputs), inputs};
  }

  /**
   * A power law through the strongest input frequency of each output frequency, for as long as
   * those stand out. Empty if fewer than four do.
   */
  public Optional<Ridge> ridge() {
    return ridge(9, 4);
  }

  /** The same, from peaks of this many times the median power, if there are that many of them. */
  Optional<Ridge> ridge(double prominence, int fewest) {
    List<double[]> points = new ArrayList<>();
    double strongest = Arrays.stream(power.data).skip(power.numCols).max().orElse(0);
    int misses = 0;
    for (int q = 1; q < power.numRows && misses < 2 && power.numCols > 8; q++) {
      double[] line = Matrices.row(power, q);
      line[0] = 0;
      int peak = Matrices.fallingOrder(line)[0];
      double background = Arrays.stream(line).sorted().toArray()[line.length / 2];
      double near = 0;
      double centre = 0;
      for (int k = Math.max(1, peak - 2); k <= Math.min(line.length - 1, peak + 2); k++) {
        double excess = Math.max(0, line[k] - background);
        near += excess;
        centre += k * excess;
      }
      boolean clear = line[peak] > 1e-4 * strongest && line[peak] > prominence * background;
      misses = clear ? 0 : misses + 1;
      if (clear) points.add(new double[] {Math.log(centre / near), Math.log(q)});
    }
    if (points.size() < fewest) return Optional.empty();
    double[] x = points.stream().mapToDouble(point -> point[0]).toArray();
    Regression fit = Regression.of(points.stream().mapToDouble(point -> point[1]).toArray(), x);
    return Optional.of(
        new Ridge(fit.slopes()[0], Math.exp(fit.intercept()), fit.rSquared(), points.size()));
  }

  /** The response to sine waves (Figure S3), and the shares of the two diagonals (Figure S4). */
  public SineResponse sineResponse() {
    double total = 0;
    for (int q = 0; q < power.numRows; q++)
      for (int k = 0; k < power.numCols; k++)
        total += copies(q, rows) * copies(k, columns) * power.unsafe_get(q, k);
    double[] amplitude = new double[crossing.length];
    double kept = 0;
    double inverted = 0;
    for (int k = 0; k < crossing.length; k++) {
      double[] f = crossing[k];
      // At frequency 0, and at the highest, both diagonals are one entry, with no phase to invert.
      boolean paired = copies(k, rows) == 2 && copies(k, columns) == 2;
      double same = f[0] * f[0] + f[1] * f[1];
      double opposite = paired ? f[2] * f[2] + f[3] * f[3] : 0;
      amplitude[k] = Math.sqrt(same + opposite);
      kept += (paired ? 2 : 1) * same;
      inverted += 2 * opposite;
    }
    // The output at +k is F(k, k) e^{iφ} + conj(F(−k, k)) e^{−iφ}.
    DMatrixRMaj phase =
        Matrices.of(
            crossing.length,
            PHASES,
            (k, step) -> {
              double[] f = crossing[k];
              double angle = Math.PI * (2.0 * step / PHASES - 1);
              return Math.atan2(
                  (f[1] - f[3]) * Math.cos(angle) + (f[0] - f[2]) * Math.sin(angle),
                  (f[0] + f[2]) * Math.cos(angle) - (f[1] + f[3]) * Math.sin(angle));
            });
    return new SineResponse(
        amplitude, phase, total > 0 ? kept / total : 0, total > 0 ? inverted / total : 0);
  }

  private static int copies(int frequency, int length) {
    return frequency == 0 || 2 * frequency == length ? 1 : 2;
  }

  private static double meanPower(double[] response, IntPredicate which) {
    return IntStream.range(0, response.length)
        .filter(which)
        .mapToDouble(k -> response[k] * response[k])
        .average()
        .orElse(0);
  }

  /** Whether a χ² variable falls to this share of its mean less than once in 10⁴ (Chernoff). */
  private static boolean unlikely(double share, double degrees) {
    return degrees / 2 * (share - 1 - Math.log(share)) > Math.log(1e4);
  }

  private static double median(double a, double b, double c) {
    return Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
  }
}
