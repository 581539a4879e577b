/**
 * Step 4, beside what a model uses: its equation. It searches on some rows of the model's function,
 * tests what it finds on the others, and words the result. Not API.
 */
@NullMarked
package org.descrambler.internal.equation;

import org.jspecify.annotations.NullMarked;
