package org.descrambler.report.internal;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Control;
import org.descrambler.Picture;
import org.descrambler.Quantity;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.analysis.Finding;
import org.descrambler.spi.Side;

/**
 * A few plain sentences on a tap: how to read its picture, what that shows, and how far to trust
 * it.
 */
final class TapCaption {
  /** A neuron that explains less of its value's variance hardly stands for it. */
  private static final double WEAK = 0.1;

  /** A picture with a lower cosine could mislead about what the model uses. */
  private static final double LIKE_THE_RESPONSE = 0.98;

  private final TapResult tap;
  private final Picture picture;
  private final boolean pre;
  private final boolean hasResponse;
  private final Optional<Quantity> reference;

  private TapCaption(TapResult tap, Result result) {
    this.tap = tap;
    picture = tap.picture();
    pre = tap.tap().side() == Side.PRE;
    hasResponse = result.uses().isPresent();
    reference = result.reference().filter(any -> neurons().kind() != Axis.Kind.NEURONS);
  }

  static List<String> of(TapResult tap, Result result) {
    TapCaption caption = new TapCaption(tap, result);
    boolean deep = MainFigure.isDeep(tap);
    Optional<String> shows =
        deep
            ? Optional.of(
                "Both sides are matched to the same values, which draws a bright diagonal whether the layer is trained or not.")
            : caption.shows();
    return Stream.of(
            Optional.of(caption.key()), caption.departure(), caption.law(), shows, caption.trust())
        .flatMap(Optional::stream)
        .toList();
  }

  /** What a layer opens with if its picture is folded. */
  static List<String> needs(TapResult tap) {
    String needs =
        DetailText.needs(tap)
            .orElse(
                "How many directions it needs was not tested: %s."
                    .formatted(tap.untested().orElse("the controls were off")));
    return List.of(
        "It has %s neuron%s.".formatted(tap.width(), tap.width() == 1 ? "" : "s"), needs);
  }

  /**
   * A matched neuron varies with its value, so its weights show whatever correlates with that, even
   * if later layers cancel it.
   */
  private Optional<String> departure() {
    if (!tap.isOrthogonal()) return sensitivities();
    if (reference.isEmpty() || picture.spread().length == 0) return Optional.empty();
    OptionalDouble cosine = tap.agreementWithResponse();
    if (cosine.isEmpty())
      return Optional.of(
          "These weights show more than the model uses: they also show inputs that only correlate with the %s, and that later layers may cancel."
              .formatted(reference.get().role()));
    if (cosine.getAsDouble() >= LIKE_THE_RESPONSE)
      return Optional.of(
          String.format(
              Locale.ROOT,
              "This picture agrees with the model's response above (cosine %.2f).",
              cosine.getAsDouble()));
    return Optional.of(
        String.format(
            Locale.ROOT,
            "This picture departs from the model's response (cosine %.2f): it also shows what only correlates with the output, and what later layers cancel. Read what the model uses at the top of the page.",
            cosine.getAsDouble()));
  }

  private Optional<String> sensitivities() {
    if (!pre)
      return Optional.of(
          "The model's mean sensitivities to this layer's activations are in P; these weights undo that, which can draw a diagonal whatever the model has learned.");
    return Optional.of(
        "These weights are the model's mean sensitivities to what the layer receives, unless a note above says otherwise.");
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

  private Optional<String> law() {
    String caveat =
        hasResponse
            ? " That was fitted to this picture; for what the model does, go by its response above."
            : "";
    return tap.findings().stream()
        .filter(finding -> finding.kind() == Finding.Kind.LOCUS)
        .findFirst()
        .map(locus -> DetailText.sentence(locus) + caveat);
  }

  private Optional<String> shows() {
    if (law().isPresent()) return Optional.empty();
    return tap.findings().stream()
        .filter(finding -> reference.isEmpty() && !finding.inControl())
        .findFirst()
        .map(Finding::sentence)
        .or(() -> DetailText.needs(tap));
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
                ? ". Random weights can be matched about as well, so the picture may show the data more than the training. That is common, and says nothing against the model."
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
