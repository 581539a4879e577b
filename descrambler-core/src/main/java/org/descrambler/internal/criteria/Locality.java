package org.descrambler.internal.criteria;

import java.util.Map;
import java.util.Optional;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.spi.QuadraticCriterion;

/** mean Σᵢ (i − centre)² yᵢ² for y = P s: how far the energy lies from one place. */
public final class Locality extends ConfigurableCriterion implements QuadraticCriterion {
  private static final About ABOUT =
      new About(
          "locality",
          Goal.MINIMISE,
          "energy gathered around one neuron; option centre=NEURON, from 1 (the middle)",
          Locality::new,
          Setting.count("centre"));

  public Locality(Map<String, String> options) {
    super(ABOUT, options);
  }

  @Override
  public Optional<String> obstacle(int width) {
    return count("centre", 1) <= width
        ? Optional.empty()
        : Optional.of("the centre lies past the layer's " + width + " neurons; choose one of them");
  }

  @Override
  public Operator operator(int width) {
    int centre = count("centre", (width + 1) / 2) - 1;
    return new Operator(Vectors.of(width, i -> Math.pow(i - centre, 2)), Matrices.identity(width));
  }
}
