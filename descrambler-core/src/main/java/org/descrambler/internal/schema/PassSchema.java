package org.descrambler.internal.schema;

import java.util.List;
import java.util.Optional;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.function.OutputInfo;
import org.jspecify.annotations.Nullable;

/**
 * What a pass relates the signals to, and how it scores the model.
 *
 * @param classes what the numbers of the source's targets stand for
 * @param metric null if there are no targets that fit
 * @param output the output that the targets are for
 * @param inDoubt whether another order of the targets would suit the model far better, as a note
 *     says
 */
public record PassSchema(
    List<ResolvedReference> references,
    List<String> classes,
    @Nullable TaskMetric metric,
    Optional<OutputInfo> output,
    boolean inDoubt) {
  /** One that scores nothing. */
  public static PassSchema of(List<ResolvedReference> references, List<String> classes) {
    return new PassSchema(references, classes, null, Optional.empty(), false);
  }
}
