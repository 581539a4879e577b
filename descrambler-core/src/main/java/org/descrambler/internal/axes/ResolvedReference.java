package org.descrambler.internal.axes;

import java.util.List;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Reference;

/**
 * A reference, resolved against a model and its samples.
 *
 * @param classes for targets that are class labels, the label of each value; otherwise none
 */
public record ResolvedReference(Quantity quantity, List<String> classes) {
  public Reference.Kind kind() {
    return quantity.role();
  }

  public boolean perStep() {
    return quantity.perStep();
  }

  public Axis axis() {
    return quantity.axis();
  }

  /** The name of its cross-moment with the signals of another statistic. */
  public String with(String statistic) {
    return kind() + "-" + statistic;
  }

  /** Whether its cross-moments mean the same as the other's, at layers of at least this width. */
  public boolean agrees(ResolvedReference other, int narrowest) {
    boolean pooledAlike =
        axis().kind() == other.axis().kind() && axis().grid().equals(other.axis().grid());
    return quantity.name().equals(other.quantity.name())
        && perStep() == other.perStep()
        && classes.equals(other.classes)
        && axis().size() == other.axis().size()
        && (pooledAlike || axis().size() <= narrowest);
  }

  public ResolvedReference along(Axis other) {
    return new ResolvedReference(new Quantity(kind(), quantity.name(), other, perStep()), classes);
  }

  public InputException notFinite() {
    return new InputException(
        "Some values of %s are NaN or infinite. Check that the data is scaled as it was in training, or match to something else.",
        this);
  }

  /** For people: the output "y". */
  @Override
  public String toString() {
    return kind() == Reference.Kind.TARGET
        ? "the target"
        : "the " + kind() + " \"" + quantity.name() + "\"";
  }

  public boolean hasLabelForEachStep() {
    return perStep() && !classes.isEmpty();
  }
}
