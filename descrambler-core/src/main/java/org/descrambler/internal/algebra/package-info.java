/**
 * Linear algebra: the choice of backend, the pure Java one, and small matrix operations. Not API.
 */
@NullMarked
package org.descrambler.internal.algebra;

import org.jspecify.annotations.NullMarked;
