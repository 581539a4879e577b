package org.descrambler.samples.internal.claims;

import java.util.List;
import org.descrambler.Fidelity;

/**
 * One test of one of the paper's claims.
 *
 * @param number the measure's name in an experiment's numbers
 * @param measure the same for a reader
 */
record Claim(String name, String number, String measure, Bar bar) {
  /** The product's own bar for an intervention. */
  private static final Bar KEPT = Bar.atLeast(Fidelity.ENOUGH);

  /** The product's own bar for a fit or a share. */
  private static final Bar GOOD = Bar.atLeast(0.8);

  /** Nearer to 3 than to any other whole power. */
  private static final Bar CUBIC = new Bar(2.5, 3.5);

  private static final Bar NEAR_ORTHOGONAL = Bar.atMost(0.2);

  static final List<Claim> FIRST_LAYER =
      List.of(
          new Claim(
              "Low-pass filter",
              "share of response up to 38 cycles",
              "share of the squared response up to 38 of 128 cycles",
              GOOD),
          new Claim(
              "Low-pass filter", "fidelity up to 38 cycles", "fidelity with those alone", KEPT),
          new Claim(
              "Notch at zero",
              "response at 0 over 1 to 6 cycles",
              "response at 0 over that at 1 to 6 cycles",
              Bar.atMost(0.5)),
          new Claim(
              "Notch at zero",
              "fidelity with no response to a constant",
              "fidelity with no response at 0",
              KEPT),
          new Claim(
              "Cubic law",
              "ridge exponent or its reciprocal",
              "smoothness: exponent of the spectrum's ridge, either way round",
              CUBIC),
          new Claim(
              "Cubic law",
              "exponent of the law",
              "match: exponent of time against distance",
              CUBIC));

  static final List<Claim> SECOND_LAYER =
      List.of(
          new Claim(
              "Near-orthogonal",
              "mean |cosine| between distant columns",
              "mean absolute cosine between columns",
              NEAR_ORTHOGONAL),
          new Claim(
              "Near-orthogonal",
              "mean |cosine| between distant rows",
              "the same between rows",
              NEAR_ORTHOGONAL),
          new Claim(
              "Near-orthogonal",
              "fidelity with orthogonal columns",
              "fidelity with the columns made orthogonal",
              KEPT),
          new Claim(
              "Sinusoids in",
              "input vectors, sinusoid R2",
              "mean R² of the first six vectors",
              GOOD),
          new Claim(
              "Chebyshev out",
              "output vectors, Chebyshev R2",
              "mean R² of the first six vectors",
              GOOD),
          new Claim(
              "Chebyshev out",
              "fidelity with Chebyshev output vectors",
              "fidelity with those fits in their place",
              KEPT),
          new Claim(
              "Chebyshev out",
              "polynomials needed over cosines needed",
              "polynomials needed, over cosines needed",
              Bar.atMost(1)),
          new Claim(
              "Low degrees suffice",
              "polynomials needed",
              "polynomials needed, of 256",
              Bar.atMost(64)));

  static final List<Claim> MIDDLE_LAYER =
      List.of(
          new Claim(
              "Diagonal and antidiagonal",
              "share on both diagonals",
              "their share of the spectrum's squared norm",
              Bar.atLeast(0.5)),
          new Claim(
              "Some phases inverted",
              "frequencies of the first 10 with inverted phase",
              "inverted among the first 10 frequencies",
              new Bar(1, 9)),
          new Claim("Negative determinant", "determinant sign", "its sign", new Bar(-1, -1)));

  static final List<Claim> REPLICA =
      List.of(
          new Claim(
              "On a par with the network",
              "replica R2 over the network's",
              "R² of the paper's replica, over the network's",
              Bar.atLeast(0.9)),
          new Claim(
              "On a par with the network",
              "our replica R2 over the network's",
              "R² of our replica, over the network's",
              Bar.atLeast(0.9)));

  static final List<Claim> ACOUSTIC =
      List.of(
          new Claim("Block period 129", "block period", "detected period", new Bar(129, 129)),
          new Claim(
              "About half on the diagonal",
              "share on the diagonal",
              "share of the squared norm",
              new Bar(0.4, 0.6)),
          new Claim(
              "Other diagonals appear",
              "share on other blocks' diagonals",
              "share on those of the other blocks",
              Bar.atLeast(0.035)),
          new Claim(
              "They hold the rest",
              "share of the rest on other blocks' diagonals",
              "their share of what lies off the diagonal",
              Bar.atLeast(0.5)));

  /** From the measure for each seed, and its control's, if it has one. */
  String verdict(List<Double> ours, List<Double> control) {
    long holding = ours.stream().filter(bar::holds).count();
    if (holding == 0) return "**no**";
    String verdict =
        holding == ours.size() ? "**yes**" : "**in %s of %s**".formatted(holding, ours.size());
    long byChance = control.stream().filter(bar::holds).count();
    return byChance == 0
        ? verdict
        : "%s; control too, in %s of %s".formatted(verdict, byChance, control.size());
  }
}
