/** Step 3: one pass over the samples gives named, mergeable statistics at every tap. Not API. */
@NullMarked
package org.descrambler.internal.gather;

import org.jspecify.annotations.NullMarked;
