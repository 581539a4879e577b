/** Step 8: result.json, the arrays and their provenance. Not API. */
@NullMarked
package org.descrambler.internal.save;

import org.jspecify.annotations.NullMarked;
