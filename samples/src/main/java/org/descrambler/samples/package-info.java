/**
 * The paper's experiments and short examples. They use only the public API, and double as the
 * tutorial.
 */
@NullMarked
package org.descrambler.samples;

import org.jspecify.annotations.NullMarked;
