/**
 * The accumulate step: one pass over the samples gives mergeable float64 moments at every tap. Not
 * API.
 */
@NullMarked
package org.descrambler.internal.moments;

import org.jspecify.annotations.NullMarked;
