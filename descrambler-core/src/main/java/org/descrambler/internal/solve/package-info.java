/** The solve step: from a criterion and a tap's data to P. Not API. */
@NullMarked
package org.descrambler.internal.solve;

import org.jspecify.annotations.NullMarked;
