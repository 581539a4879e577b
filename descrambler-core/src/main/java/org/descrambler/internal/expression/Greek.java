package org.descrambler.internal.expression;

import java.util.List;
import java.util.Optional;

/** The Greek letters, by the names that LaTeX gives them. */
final class Greek {
  private static final String LETTERS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ";
  private static final List<String> NAMES =
      List.of(
          "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
              .split(" "));

  private Greek() {}

  static Optional<String> name(int codePoint) {
    int place = LETTERS.indexOf(codePoint);
    return place < 0 ? Optional.empty() : Optional.of(NAMES.get(place));
  }
}
