/**
 * The API: plain values, and the facades that take a model through the steps of the pipeline. Start
 * at {@link org.descrambler.Descrambler}.
 */
@NullMarked
package org.descrambler;

import org.jspecify.annotations.NullMarked;
