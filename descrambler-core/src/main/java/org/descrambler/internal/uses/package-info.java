/**
 * Step 6, for the whole model: its response, the inputs that matter, and the variables that it
 * found. Not API.
 */
@NullMarked
package org.descrambler.internal.uses;

import org.jspecify.annotations.NullMarked;
