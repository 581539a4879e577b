/**
 * Step 2: infers what the model's inputs, outputs and targets are, and what the criterion relates
 * the signals to. Not API.
 */
@NullMarked
package org.descrambler.internal.schema;

import org.jspecify.annotations.NullMarked;
