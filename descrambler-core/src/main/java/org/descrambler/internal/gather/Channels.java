package org.descrambler.internal.gather;

import java.util.List;
import org.descrambler.spi.Probe;
import org.jspecify.annotations.Nullable;

/**
 * All that a pass gathers.
 *
 * @param classes what the numbers of the source's targets stand for
 * @param scoring how the model is scored on them, if it is
 */
record Channels(
    List<Channel> all, List<Referent> referents, List<String> classes, @Nullable Scoring scoring) {
  List<Probe> probes() {
    return all.stream()
        .flatMap(channel -> channel.measures().stream())
        .map(Channel.Measure::probe)
        .distinct()
        .toList();
  }
}
