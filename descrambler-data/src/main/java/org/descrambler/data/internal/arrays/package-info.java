/** Readers of NumPy's files, MATLAB's up to -v7, and images. Not API. */
@NullMarked
package org.descrambler.data.internal.arrays;

import org.jspecify.annotations.NullMarked;
