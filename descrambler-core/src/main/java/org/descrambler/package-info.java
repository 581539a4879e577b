/**
 * The API and the pipeline behind it: read, propagate, accumulate, solve, rewrite, verify, report.
 * Start at {@link org.descrambler.Descrambler}.
 */
@NullMarked
package org.descrambler;

import org.jspecify.annotations.NullMarked;
