/** A model as a function of named columns. It knows nothing of layers, taps or exports. Not API. */
@NullMarked
package org.descrambler.internal.function;

import org.jspecify.annotations.NullMarked;
