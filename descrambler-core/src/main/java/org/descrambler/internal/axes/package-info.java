/** Infers what a tensor's values are, and brings a long axis down to a layer's width. Not API. */
@NullMarked
package org.descrambler.internal.axes;

import org.jspecify.annotations.NullMarked;
