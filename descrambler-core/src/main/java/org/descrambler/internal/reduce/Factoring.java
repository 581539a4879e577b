package org.descrambler.internal.reduce;

import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.spi.Answer;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.Network;

/** The layers of a reduced model, and the samples that were held out to score it. */
public record Factoring(List<Edit> edits, List<LabelledBatch> heldOut, Baseline baseline) {
  /** What the user should know of a reduction of this model. */
  public List<String> notes(Network network) {
    boolean isExport =
        network.layers().stream()
            .anyMatch(layer -> layer.obstacle().equals(Optional.of(DenseLayer.FIXED_MAP)));
    Optional<String> maps =
        Optional.of(
                "This model is an export, whose fixed maps are not reduced. Its original would give a smaller model.")
            .filter(any -> isExport);
    return Stream.concat(uncompared(network).stream(), maps.stream()).toList();
  }

  /**
   * Where the model has outputs that its R² says nothing of. A class label that follows from the
   * scores is none of those.
   */
  private Optional<String> uncompared(Network network) {
    List<Answer> answers = network.answers();
    boolean allComputed =
        network.layers().stream().allMatch(layer -> layer.signalObstacle().isEmpty());
    boolean hasStandIns =
        network.outputs().stream().anyMatch(output -> output.standsInFor() != null);
    if (baseline.compared().size() == answers.size()
        && allComputed
        && (!hasStandIns || !answers.get(0).labels().isEmpty())) return Optional.empty();
    String names =
        baseline.compared().stream()
            .map(name -> '"' + name + '"')
            .collect(Collectors.joining(", "));
    return Optional.of(
        "The reduced model was scored on %s alone. Check its other outputs yourself."
            .formatted(names));
  }
}
