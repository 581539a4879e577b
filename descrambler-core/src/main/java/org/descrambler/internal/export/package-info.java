/**
 * Step 8: writes the model with P⁻¹P inserted, reloads it, and checks it against the original. Not
 * API.
 */
@NullMarked
package org.descrambler.internal.export;

import org.jspecify.annotations.NullMarked;
