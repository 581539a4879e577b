package org.descrambler.report.internal;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Control;
import org.descrambler.Picture;
import org.descrambler.Prediction;
import org.descrambler.Quantity;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.analysis.Finding;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.Side;

/**
 * At most three plain sentences on a tap: how to read its picture, what that shows, and how far to
 * trust it.
 */
final class TapCaption {
  /** A neuron that explains less of its value's variance hardly stands for it. */
  private static final double WEAK = 0.1;

  private static final int STRONGEST = 3;

  /** An input with less than this share of the strongest weight is not named. */
  private static final double FAINT = 0.2;

  private final TapResult tap;
  private final Picture picture;
  private final boolean pre;
  private final Optional<Quantity> reference;

  private TapCaption(TapResult tap, Result result) {
    this.tap = tap;
    picture = tap.picture();
    pre = tap.tap().side() == Side.PRE;
    reference = result.reference().filter(any -> neurons().kind() != Axis.Kind.NEURONS);
  }

  static List<String> of(TapResult tap, Result result) {
    TapCaption caption = new TapCaption(tap, result);
    return Stream.of(Optional.of(caption.key()), caption.shows(), caption.trust())
        .flatMap(Optional::stream)
        .toList();
  }

  private Axis neurons() {
    return pre ? picture.rows() : picture.columns();
  }

  private Axis far() {
    return pre ? picture.columns() : picture.rows();
  }

  private String key() {
    String standing = reference.map(this::standsFor).orElse("one descrambled neuron");
    if (far().grid().isEmpty() && neurons().grid().isPresent())
      return "The neurons are laid out as the pixels of the %s, and each tile shows their weights %s: red is positive, and blue negative."
          .formatted(
              reference.orElseThrow().role(),
              pre ? "on one incoming value" : "on one outgoing value");
    if (MainFigure.isWidened(tap))
      return "On both sides the first %s for the %s, and the others are the strongest remaining components; red marks where a column raises a row, and blue where it lowers it."
          .formatted(
              tap.matched() == 1 ? "neuron stands" : "neurons stand",
              reference.orElseThrow().role());
    String part = pre ? "row" : "column";
    String subject = "Each " + (far().grid().isPresent() ? "tile" : part);
    if (neurons().size() == 1) subject = "The picture";
    if (!pre)
      return "%s is %s; red marks what it raises in the next layer, and blue what it lowers."
          .formatted(subject, standing);
    if (picture.spread().length == 0 && tap.bothSides().isPresent())
      return "%s is %s; red marks the incoming neurons, descrambled in the same way, that raise it, and blue those that lower it."
          .formatted(subject, standing);
    return "%s is %s; red marks the %s that raise it, and blue those that lower it."
        .formatted(subject, standing, far().grid().isPresent() ? "pixels" : "inputs");
  }

  private String standsFor(Quantity matched) {
    if (neurons().size() == 1 && matched.axis().size() == 1)
      return "the neuron that stands for the " + matched.role();
    String one =
        switch (neurons().kind()) {
          case ORDERED -> "the %s at one %s".formatted(matched.role(), neurons().name());
          case IMAGE -> "one patch of the " + matched.role();
          default ->
              "one %s of the %s"
                  .formatted(neurons().name().equals("class") ? "class" : "value", matched.role());
        };
    return "the neuron that stands for " + one;
  }

  private Optional<String> shows() {
    Optional<Finding> locus =
        tap.findings().stream().filter(finding -> finding.kind() == Finding.Kind.LOCUS).findFirst();
    if (locus.isPresent()) return locus.map(DetailText::sentence);
    if (reference.isEmpty())
      return tap.findings().stream()
          .filter(finding -> !finding.inControl())
          .findFirst()
          .map(Finding::sentence)
          .or(this::needed);
    Optional<String> leaning =
        MainFigure.weighsBySpread(picture) && neurons().grid().isEmpty()
            ? strongest()
            : Optional.empty();
    return leaning.or(this::needed);
  }

  private Optional<String> needed() {
    return tap.fidelity().map(DetailText::sentence);
  }

  /** Of the neuron that predicts its value best. */
  private Optional<String> strongest() {
    double[] scores = tap.prediction().map(Prediction::byNeuron).orElse(new double[] {1});
    int best =
        Matrices.fallingOrder(Vectors.map(scores, score -> Double.isNaN(score) ? -1 : score))[0];
    double[] row = Matrices.row(MainFigure.shown(picture), best);
    if (!(scores[best] >= WEAK) || row.length < 2 || Matrices.dot(row, row) == 0)
      return Optional.empty();
    int[] order = Matrices.fallingOrder(Vectors.map(row, Math::abs));
    String inputs =
        Arrays.stream(order)
            .limit(Math.min(STRONGEST, row.length - 1))
            .filter(j -> Math.abs(row[j]) >= FAINT * Math.abs(row[order[0]]))
            .mapToObj(
                j ->
                    (far().labels().isEmpty() ? "input " : "")
                        + far().label(j)
                        + (row[j] > 0 ? " (+)" : " (−)"))
            .collect(Collectors.joining(", "));
    String name =
        neurons().labels().isEmpty()
            ? neurons().name() + " " + neurons().label(best)
            : neurons().label(best);
    return Optional.of(
        "%s leans most on %s, counting each weight by the spread of its input."
            .formatted(neurons().size() == 1 ? "It" : "The neuron for " + name, inputs));
  }

  private Optional<String> trust() {
    if (tap.prediction().isEmpty()) return tap.significance().map(DetailText::sentence);
    boolean random =
        tap.significance()
            .filter(test -> test.verdict() == Control.Verdict.NO_DIFFERENT)
            .isPresent();
    return Optional.of(
        predicts()
            + (random
                ? "; the test against chance does not tell the weights from random ones, so the picture may owe all that it shows to the data."
                : "."));
  }

  private String reduced(Quantity matched) {
    if (neurons().size() == matched.axis().size()) return "the " + matched.role();
    return switch (neurons().kind()) {
      case LABELS ->
          "the %s values of the %s that vary most".formatted(neurons().size(), matched.role());
      case IMAGE -> "the %s, pooled to %s".formatted(matched.role(), neurons());
      default -> "the %s, averaged down to %s values".formatted(matched.role(), neurons().size());
    };
  }

  private String predicts() {
    double share = tap.prediction().get().rSquared();
    Quantity matched = reference.orElseThrow();
    String what = reduced(matched);
    String subject =
        neurons().size() == 1
            ? "this neuron explains"
            : "these neurons, each for its own value, explain";
    if (share < WEAK)
      return "On held-out samples %s under 10%% of the variance of %s, so read little into the picture"
          .formatted(subject, what);
    return String.format(
        Locale.ROOT,
        "On held-out samples %s %.0f%% of the variance of %s",
        subject,
        Math.floor(100 * share + (share < 0.99 ? 0.5 : 0)),
        what);
  }
}
