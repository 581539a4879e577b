/** Step 6: decides the edits that insert P⁻¹P, and has the adapter write them. Not API. */
@NullMarked
package org.descrambler.internal.rewrite;

import org.jspecify.annotations.NullMarked;
