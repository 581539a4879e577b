/**
 * Step 9: writes result.json, the arrays and their provenance, and reads rotations back. Not API.
 */
@NullMarked
package org.descrambler.internal.save;

import org.jspecify.annotations.NullMarked;
