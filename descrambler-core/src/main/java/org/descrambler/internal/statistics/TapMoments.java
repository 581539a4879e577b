package org.descrambler.internal.statistics;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.ResolvedReference;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * What a pass has gathered at one tap.
 *
 * @param ofInput whether the statistics are of the layer's input x, from which those of Wx + b
 *     follow for any W, the control's included
 * @param examples the first few rows
 */
public record TapMoments(boolean ofInput, Map<String, Statistic> statistics, DMatrixRMaj examples) {
  /** The moments of one half of the samples. */
  public static final String FIRST = "first";

  /** Those of the other half. */
  public static final String SECOND = "second";

  /** Those of all samples, through the layer with its weights shuffled. */
  public static final String CONTROL = "control";

  /** Those of the signal on the opposite side of the weights. */
  public static final String OPPOSITE = "far";

  /** The control's version of some weights. */
  public static DMatrixRMaj shuffled(DMatrixRMaj weights) {
    return Matrices.shuffled(weights, 1);
  }

  /** The named statistics, merged; null unless all were gathered. */
  public <T extends Statistic> @Nullable T get(Class<T> type, List<String> names) {
    if (!names.stream().allMatch(name -> type.isInstance(statistics.get(name)))) return null;
    return type.cast(names.stream().map(statistics::get).reduce(Statistic::merge).orElseThrow());
  }

  public long count(String name) {
    return requireNonNull(statistics.get(name)).count();
  }

  public long count() {
    return count(FIRST) + count(SECOND);
  }

  /** Without the cross-moments of some references. */
  public TapMoments without(List<ResolvedReference> references) {
    Map<String, Statistic> kept = new LinkedHashMap<>(statistics);
    references.forEach(
        reference -> kept.keySet().removeIf(name -> name.startsWith(reference.with(""))));
    return new TapMoments(ofInput, kept, examples);
  }

  /** Keeps the statistics that both have. */
  public TapMoments merge(TapMoments other) {
    Map<String, Statistic> merged = new LinkedHashMap<>(statistics);
    merged.keySet().retainAll(other.statistics.keySet());
    merged.replaceAll((name, ours) -> ours.merge(requireNonNull(other.statistics.get(name))));
    return new TapMoments(ofInput, merged, examples.numRows > 0 ? examples : other.examples);
  }
}
