/** Step 5: applies the analyses to each tap's weights, and aligns those of two models. Not API. */
@NullMarked
package org.descrambler.internal.analyse;

import org.jspecify.annotations.NullMarked;
