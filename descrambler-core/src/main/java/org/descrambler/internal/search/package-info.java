/**
 * Symbolic regression: finds short expressions for a column of values. It knows nothing of models,
 * and holds no list of laws.
 */
@NullMarked
package org.descrambler.internal.search;

import org.jspecify.annotations.NullMarked;
