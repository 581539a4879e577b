package org.descrambler.internal.analyse;

import java.util.List;
import org.descrambler.internal.gather.Source;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.solve.Solved;

/** All that a run has found, before anything is written. */
public record Outcome(Job job, Source source, List<Analysed> taps) {
  public List<Solved> solved() {
    return taps.stream().map(Analysed::solved).toList();
  }
}
