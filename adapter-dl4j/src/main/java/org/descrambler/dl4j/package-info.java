/**
 * Live Deeplearning4j networks, their samples, and hooks for a training pipeline. Saved zips need
 * nothing from here: {@code Descrambler.open} finds the adapter.
 */
@NullMarked
package org.descrambler.dl4j;

import org.jspecify.annotations.NullMarked;
