/** Follows the ridges of a matrix between two ordered axes, and fits a law along them. Not API. */
@NullMarked
package org.descrambler.internal.ridges;

import org.jspecify.annotations.NullMarked;
