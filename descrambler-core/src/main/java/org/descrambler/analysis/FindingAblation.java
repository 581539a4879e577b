package org.descrambler.analysis;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.descrambler.Fidelity;
import org.ejml.data.DMatrixRMaj;

/**
 * The means to test a finding.
 *
 * @param fidelity that of the model with other weights in place of the analysed ones
 */
record FindingAblation(
    Analysis analysis, ToDoubleFunction<DMatrixRMaj> fidelity, Fidelity components) {
  /**
   * The finding with its fidelity, if keeping only these weights is enough.
   *
   * @param how what was done, as in "with that alone"
   */
  Optional<Finding> keeping(DMatrixRMaj weights, Finding finding, String how) {
    double kept = fidelity.applyAsDouble(weights);
    if (!(kept >= Fidelity.ENOUGH)) return Optional.empty();
    Map<String, Double> values = new HashMap<>(finding.values());
    values.put("fidelity", kept);
    return Optional.of(
        finding
            .kind()
            .found(
                values,
                "%s; %s, the model keeps R² %.3f of its output.",
                finding.sentence().replaceFirst("\\.$", ""),
                how,
                kept));
  }
}
