/**
 * Step 3: one pass over the samples gives mergeable statistics at every tap, and keeps some of the
 * samples. Not API.
 */
@NullMarked
package org.descrambler.internal.gather;

import org.jspecify.annotations.NullMarked;
