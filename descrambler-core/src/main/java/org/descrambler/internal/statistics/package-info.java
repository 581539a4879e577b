/** Sums over signals, and the accumulators that build them a batch at a time. Not API. */
@NullMarked
package org.descrambler.internal.statistics;

import org.jspecify.annotations.NullMarked;
