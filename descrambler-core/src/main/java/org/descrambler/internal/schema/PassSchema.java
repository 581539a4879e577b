package org.descrambler.internal.schema;

import java.util.List;
import java.util.Optional;
import org.descrambler.internal.axes.ResolvedReference;
import org.jspecify.annotations.Nullable;

/**
 * What a pass relates the signals to, and how it scores the model.
 *
 * @param classes what the numbers of the source's targets stand for
 * @param metric null if there are no targets that fit
 * @param names what the targets call the values or classes of the scored output, or none
 * @param doubt why the score may wrong the model
 */
public record PassSchema(
    List<ResolvedReference> references,
    List<String> classes,
    @Nullable TaskMetric metric,
    List<String> names,
    Optional<String> doubt) {}
