/**
 * Step 7: factors each dense layer through the leading principal components of its signal, and
 * chooses the ranks. Not API.
 */
@NullMarked
package org.descrambler.internal.reduce;

import org.jspecify.annotations.NullMarked;
