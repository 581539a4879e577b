/** Puts claims into sentences. It neither runs the model nor judges. Not API. */
@NullMarked
package org.descrambler.internal.uses.wording;

import org.jspecify.annotations.NullMarked;
