package org.descrambler.internal.analyse;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.Axis;
import org.descrambler.Picture;
import org.descrambler.analysis.Analysis;
import org.descrambler.analysis.Finding;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Once;
import org.descrambler.internal.solve.Solved;
import org.descrambler.spi.LinearAlgebra;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** A solved tap, with the analyses of its weights. Each is computed on first use. */
public final class Analysed {
  private final Solved solved;
  private final Analysis raw;
  private final Analysis descrambled;
  private final Optional<Analysis> control;
  private final Solved.@Nullable Far far;
  private final Optional<Analysis> bothSides;
  private final Supplier<Shown> shown;

  /** The weights that the picture and the findings are of, and the control's. */
  private record Shown(Picture picture, Analysis analysis, Optional<Analysis> control) {}

  private Analysed(Solved solved, Solved.@Nullable Far far, Supplier<Survey> survey) {
    this.solved = solved;
    this.far = far;
    raw = Analysis.of(solved.weights().raw());
    descrambled = raw.rotated(solved.weights().descrambled(), solved.tap().side());
    control =
        Optional.ofNullable(solved.checks().control())
            .map(Solved.Shuffled::weights)
            .map(Analysis::of);
    bothSides = far == null ? Optional.empty() : Optional.of(turned(descrambled, far));
    shown = new Once<>(() -> show(survey.get()));
  }

  static List<Analysed> all(List<Solved> taps, Supplier<Survey> survey) {
    return taps.stream().map(tap -> new Analysed(tap, far(tap, taps), survey)).toList();
  }

  /**
   * The rotation of a post tap that feeds this pre tap, or else the one that match found for the
   * picture.
   */
  private static Solved.@Nullable Far far(Solved tap, List<Solved> taps) {
    for (Solved other : taps)
      if (tap.site().isPre()
          && !other.site().isPre()
          && other.site().layer().next().contains(tap.tap().layer()))
        return new Solved.Far(other.axis(), other.p());
    return tap.matched() == null ? null : tap.matched().far();
  }

  private Analysis turned(Analysis analysis, Solved.Far by) {
    LinearAlgebra algebra = Backends.algebra();
    DMatrixRMaj w = analysis.weights();
    return Analysis.of(
        solved.site().isPre()
            ? algebra.multiply(w, false, by.p(), true)
            : algebra.multiply(by.p(), w));
  }

  private Shown show(Survey survey) {
    Optional<Survey.Far> known = survey.farSide(solved.site());
    if (known.isPresent()) return show(descrambled, control, known.get());
    if (far != null)
      return show(
          bothSides.orElseThrow(),
          control.map(shuffled -> turned(shuffled, far)),
          new Survey.Far(far.axis(), new double[0]));
    String name = solved.site().isPre() ? "input of the layer" : "output of the next layer";
    return show(
        descrambled,
        control,
        new Survey.Far(Axis.unordered().sized(solved.site().columns()).named(name), new double[0]));
  }

  private Shown show(Analysis analysis, Optional<Analysis> shuffled, Survey.Far side) {
    Axis rows = solved.site().isPre() ? solved.axis() : side.axis();
    Axis columns = solved.site().isPre() ? side.axis() : solved.axis();
    DMatrixRMaj w = analysis.weights();
    boolean whole = rows.size() == w.numRows && columns.size() == w.numCols;
    Picture picture =
        new Picture(
            whole ? w : Matrices.resized(w, rows.size(), columns.size()),
            rows,
            columns,
            side.spread());
    return new Shown(
        picture, analysis.along(rows, columns), shuffled.map(other -> other.along(rows, columns)));
  }

  public Solved solved() {
    return solved;
  }

  public Analysis raw() {
    return raw;
  }

  public Analysis descrambled() {
    return descrambled;
  }

  public Optional<Analysis> control() {
    return control;
  }

  /** Those of P_out W P_inᵀ, where both are known. */
  public Optional<Analysis> bothSides() {
    return bothSides;
  }

  public Picture picture() {
    return shown.get().picture();
  }

  /** What the picture's weights show, each marked if the control shows it too. */
  public List<Finding> findings() {
    Shown now = shown.get();
    return now.analysis().findings().stream()
        .map(finding -> now.control().map(finding::against).orElse(finding))
        .toList();
  }
}
