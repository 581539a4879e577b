package org.descrambler.spi;

import org.jspecify.annotations.Nullable;

/**
 * A tensor by which two models are compared.
 *
 * @param standsInFor null for an output of the model. Otherwise this is the nearest tensor to
 *     something that cannot be compared, and the text says what and why. A stand-in must have the
 *     same name in a model and in its export.
 */
public record Output(String name, @Nullable String standsInFor) {}
