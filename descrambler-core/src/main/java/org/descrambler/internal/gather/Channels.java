package org.descrambler.internal.gather;

import java.util.List;
import org.descrambler.spi.Probe;

/**
 * All that a pass gathers.
 *
 * @param classes what the numbers of the source's targets stand for
 */
record Channels(List<Channel> all, List<Referent> referents, List<String> classes) {
  List<Probe> probes() {
    return all.stream()
        .flatMap(channel -> channel.measures().stream())
        .map(Channel.Measure::probe)
        .distinct()
        .toList();
  }
}
