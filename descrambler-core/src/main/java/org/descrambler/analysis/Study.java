package org.descrambler.analysis;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.descrambler.spi.Tensor;

/**
 * One analysis of a weight matrix: what it finds, and what it saves. Naming it in a constant of
 * {@link Finding.Kind} registers it.
 */
interface Study {
  List<Finding> findings(Analysis analysis);

  /** One of its findings with the outcome of its test, if it has one; empty if it fails. */
  default Optional<Finding> tested(Finding finding, FindingAblation trial) {
    return Optional.of(finding);
  }

  /** Its arrays, by the names of their .npy files. */
  Map<String, Tensor> arrays(Analysis analysis);

  /** Whether a control shows a finding. A lower bar keeps a near miss from crediting training. */
  default boolean shownBy(Finding finding, Analysis control) {
    return findings(control).stream().anyMatch(other -> other.kind() == finding.kind());
  }
}
