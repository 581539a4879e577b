package org.descrambler.internal.gather;

import java.util.List;
import org.descrambler.spi.Probe;
import org.jspecify.annotations.Nullable;

/**
 * All that a pass gathers.
 *
 * @param classes what the numbers of the source's targets stand for
 * @param metric how the model is scored on them, if it is
 */
record PassSpec(
    List<TapStatisticsSpec> all,
    List<ResolvedReference> referents,
    List<String> classes,
    @Nullable TaskMetric metric) {
  List<Probe> probes() {
    return all.stream()
        .flatMap(spec -> spec.measures().stream())
        .map(TapStatisticsSpec.Measure::probe)
        .distinct()
        .toList();
  }
}
