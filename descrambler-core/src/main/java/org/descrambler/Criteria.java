package org.descrambler;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.internal.criteria.Autocorrelation;
import org.descrambler.internal.criteria.Diagonality;
import org.descrambler.internal.criteria.Entropy;
import org.descrambler.internal.criteria.Locality;
import org.descrambler.internal.criteria.Match;
import org.descrambler.internal.criteria.Monotonicity;
import org.descrambler.internal.criteria.Periodicity;
import org.descrambler.internal.criteria.Response;
import org.descrambler.internal.criteria.Smoothness;
import org.descrambler.internal.read.Plugins;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;

/**
 * The built-in criteria, and those that plug-ins register. Set options with {@link Criterion#with}.
 */
public final class Criteria {
  private Criteria() {}

  /** Tikhonov smoothness of the signals. Options: order, ends, grid, centred. */
  public static Criterion smoothness() {
    return new Smoothness(Map.of());
  }

  /** Neurons that each stand for one value of a reference. Options: to, output, input. */
  public static Criterion match() {
    return new Match(Map.of());
  }

  /**
   * Weights that are the model's sensitivities, by a P that is no rotation. Options: output,
   * condition.
   */
  public static Criterion response() {
    return new Response(Map.of());
  }

  /** tr(PW). Needs no data. */
  public static Criterion diagonalSum() {
    return new Diagonality(false);
  }

  /** ‖diag(PW)‖². Needs no data. */
  public static Criterion diagonalNorm() {
    return new Diagonality(true);
  }

  /** Signals that repeat across the layer. Option: period. */
  public static Criterion periodicity() {
    return new Periodicity(Map.of());
  }

  /** Signals that resemble their shifted selves. Option: lag. */
  public static Criterion autocorrelation() {
    return new Autocorrelation(Map.of());
  }

  /** Energy gathered around one neuron. Option: centre. */
  public static Criterion locality() {
    return new Locality(Map.of());
  }

  /** Signals that only rise. Option: direction. */
  public static Criterion monotonicity() {
    return new Monotonicity(Map.of());
  }

  /** Signals that few neurons carry. */
  public static Criterion entropy() {
    return new Entropy();
  }

  /** The built-in criteria, then those found through ServiceLoader. */
  public static List<Criterion> all() {
    return Stream.concat(
            Stream.of(
                smoothness(),
                diagonalSum(),
                diagonalNorm(),
                periodicity(),
                autocorrelation(),
                locality(),
                monotonicity(),
                entropy(),
                match(),
                response()),
            Plugins.load(Criterion.class).stream())
        .toList();
  }

  /** The criterion of that name. */
  public static Criterion named(String name) {
    List<Criterion> all = all();
    for (Criterion criterion : all) if (criterion.name().equals(name)) return criterion;
    String names = all.stream().map(Criterion::name).collect(Collectors.joining(", "));
    throw new InputException("There is no criterion \"%s\". Choose one of: %s.", name, names);
  }
}
