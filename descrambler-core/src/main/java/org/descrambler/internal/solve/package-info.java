/** Step 4: from a criterion and a tap's statistics to P, with its control. Not API. */
@NullMarked
package org.descrambler.internal.solve;

import org.jspecify.annotations.NullMarked;
