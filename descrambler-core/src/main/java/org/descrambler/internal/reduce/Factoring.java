package org.descrambler.internal.reduce;

import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.Network;

/** The layers of a reduced model, and the samples that were held out to score it. */
public record Factoring(List<Edit> edits, List<LabelledBatch> heldOut, Baseline baseline) {
  /**
   * A note, if the model has outputs that its R² says nothing of. A class label that follows from
   * the scores needs none.
   */
  public Optional<String> uncompared(Network network) {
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
            .map(index -> '"' + answers.get(index).name() + '"')
            .collect(Collectors.joining(", "));
    return Optional.of(
        "The reduced model was scored on %s alone. Check its other outputs yourself."
            .formatted(names));
  }
}
