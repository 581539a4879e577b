package org.descrambler.internal.gather;

import java.util.List;
import org.descrambler.internal.schema.PassSchema;
import org.descrambler.spi.Probe;

/** All that a pass gathers. */
record PassSpec(List<TapStatisticsSpec> all, PassSchema schema) {
  List<Probe> probes() {
    return all.stream()
        .flatMap(spec -> spec.measures().stream())
        .map(TapStatisticsSpec.Measure::probe)
        .distinct()
        .toList();
  }
}
