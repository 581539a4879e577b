/**
 * The Keras adapter. It has no API of its own: with it on the class path, {@code Descrambler.open}
 * reads .h5 and .keras files.
 */
@NullMarked
package org.descrambler.keras;

import org.jspecify.annotations.NullMarked;
