/**
 * Step 5: from a criterion and a tap's matrices to P, with its control. It sees no model and no
 * file. Not API.
 */
@NullMarked
package org.descrambler.internal.solve;

import org.jspecify.annotations.NullMarked;
