package org.descrambler.internal.criteria;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.ProcrustesCriterion;
import org.descrambler.spi.Reference;

/** Each neuron follows one value of the reference that the options name. */
public final class Match extends ConfigurableCriterion implements ProcrustesCriterion {
  private static final About ABOUT =
      new About(
          "match",
          Goal.MAXIMISE,
          "each neuron stands for one value of a reference; options to=output|input|target, output=NAME, input=NAME",
          Match::new,
          Setting.choice("to", "output", "input", "target"),
          new Setting("output", "(?s).+", "the name of an output or a dense layer"),
          new Setting("input", "(?s).+", "the name of an input"));

  public Match(Map<String, String> options) {
    super(ABOUT, options);
  }

  /** The match to a reference. */
  public static Criterion to(Reference reference) {
    Criterion match = new Match(Map.of("to", reference.kind().toString()));
    return reference.name() == null || reference.kind() == Reference.Kind.TARGET
        ? match
        : match.with(reference.kind().toString(), reference.name());
  }

  @Override
  public Optional<Reference> reference() {
    String to = options().getOrDefault("to", "output");
    return Optional.of(
        new Reference(Reference.Kind.valueOf(to.toUpperCase(Locale.ROOT)), options().get(to)));
  }

  @Override
  public Optional<String> obstacle(int width) {
    return Stream.of("output", "input")
        .filter(
            side ->
                options().containsKey(side) && !options().getOrDefault("to", "output").equals(side))
        .findFirst()
        .map(
            side ->
                "the option %s= goes with to=%s; add that, or leave it out".formatted(side, side));
  }
}
