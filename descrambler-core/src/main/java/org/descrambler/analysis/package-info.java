/**
 * The paper's analyses of a weight matrix, as arrays and as findings. Each depends on the matrix
 * alone, so that it can be run on raw, descrambled and control weights alike.
 */
@NullMarked
package org.descrambler.analysis;

import org.jspecify.annotations.NullMarked;
