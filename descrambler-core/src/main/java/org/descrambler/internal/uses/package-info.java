/**
 * Step 4: what a model uses. It measures the model's function, applies the rules, and words their
 * claims. Not API.
 */
@NullMarked
package org.descrambler.internal.uses;

import org.jspecify.annotations.NullMarked;
