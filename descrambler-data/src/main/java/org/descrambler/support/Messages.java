package org.descrambler.support;

import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ExportOptions;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Spelling;
import org.jspecify.annotations.Nullable;

/** What is said in the same words for every format. */
public final class Messages {
  /** How a separate description of a model is passed. */
  public static final Spelling ARCHITECTURE =
      new Spelling("--architecture", "Descrambler.open's second argument");

  /** The obstacle of a quantised layer, given what is known of it: "its weights are quantised". */
  public static String quantised(String cause) {
    return cause
        + ", so no rotation preserves its function; descramble the model from before quantisation";
  }

  /**
   * The note of a writer that dropped training state, given whose it is: "The optimiser's state".
   */
  public static List<String> dropped(String state) {
    return List.of(state + " is stale after a rotation, and was dropped.");
  }

  /**
   * The note of a writer that carried training state, given its framework's word for an optimiser.
   */
  public static String carried(String optimiser) {
    return "The export has the %s's state. That is exact for weights that are unchanged or only reordered; rotated ones have their second moments averaged over the neurons."
        .formatted(optimiser);
  }

  /** Refuses a separate architecture for a file that holds its own. */
  public static void refuseArchitecture(Path file, @Nullable Path architecture) {
    if (architecture != null)
      throw new InputException(
          "%s holds its own architecture. Leave out %s.", file, Messages.ARCHITECTURE);
  }

  /** The model's dense layers; refuses a model that has none. */
  public static List<DenseLayer> requireLayers(Network network) {
    List<DenseLayer> layers = network.layers();
    if (layers.isEmpty())
      throw new InputException(
          "The model has no dense layer, so there is nothing to descramble. Use a model with fully connected layers.");
    return layers;
  }

  /**
   * The note of a writer that dropped these layers' constraints; none if there are no such layers.
   */
  public static List<String> droppedConstraints(Collection<String> layers) {
    if (layers.isEmpty()) return List.of();
    return List.of(
        "The weight constraints of %s do not hold for the new weights, and would wreck the model in its next step of training, so they were dropped."
            .formatted(String.join(", ", layers)));
  }

  /**
   * The note on layers whose names give other values in an export; none if there are no such
   * layers.
   */
  public static List<String> renamed(Collection<String> layers) {
    if (layers.isEmpty()) return List.of();
    return List.of(
        "In the export, %s give%s descrambled values, so code that reads activations by name gets other numbers. With --preserve-names (in Java, preserveNames), every name keeps its meaning."
            .formatted(String.join(", ", layers), layers.size() == 1 ? "s" : ""));
  }

  /** The note on the layers that an export of this kind freezes, if it does. */
  public static List<String> frozen(ExportOptions options, List<Edit> edits) {
    if (options.kind() != ExportOptions.Kind.STRETCHED) return List.of();
    return List.of(
        "The export has %s frozen, since a step of training would not mean the same on weights that are sensitivities. To train further, export with another criterion."
            .formatted(edits.stream().map(Edit::layer).collect(Collectors.joining(", "))));
  }

  /** The obstacle of a 1x1 convolution that does not read each position once. */
  public static String stridedPointwise() {
    return "it is a 1x1 convolution with a stride or padding, so it does not read each position once; choose another layer";
  }

  /** The obstacle of a layer inside something that cannot be edited, such as "a Loop node". */
  public static String enclosed(String holder) {
    return "it lies inside %s, which is run or passed on as a whole; save the layer on its own, outside it"
        .formatted(holder);
  }

  private Messages() {}

  /** For a run that was given a single sample, most likely to have its prediction explained. */
  public static InputException oneSample() {
    return new InputException(
        "One sample shows nothing of what a model does. To explain its prediction, pass it with %s, and many typical samples with %s.",
        new Spelling("--rows", "rows(…)"), new Spelling("--data", "run(samples)"));
  }
}
