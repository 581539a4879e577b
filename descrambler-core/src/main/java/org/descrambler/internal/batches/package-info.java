/**
 * Batches of samples with their targets, and a stream of them whose start can be looked at. Not
 * API.
 */
@NullMarked
package org.descrambler.internal.batches;

import org.jspecify.annotations.NullMarked;
