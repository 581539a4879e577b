/**
 * Step 4, beside what a model uses: why it gives one row its value. It shares the difference from a
 * background of samples among the columns, by Shapley values. Not API.
 */
@NullMarked
package org.descrambler.internal.shapley;

import org.jspecify.annotations.NullMarked;
