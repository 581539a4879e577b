package org.descrambler.analysis;

import java.util.List;
import java.util.Map;
import org.descrambler.internal.ridges.RidgeLaw;
import org.descrambler.spi.Tensor;

/** The law along a ridge of the weights. */
record LocusStudy() implements Study {
  @Override
  public List<Finding> findings(Analysis analysis) {
    return RidgeLaw.ofWeights(analysis.onAxes(), analysis.rows(), analysis.columns()).stream()
        .map(law -> new Finding(Finding.Kind.LOCUS, law.sentence(), law.values(), false))
        .toList();
  }

  @Override
  public Map<String, Tensor> arrays(Analysis analysis) {
    return Map.of();
  }
}
