/**
 * The one type of expression: a sum of terms, each a coefficient times powers of columns and of
 * functions of sums. It can be evaluated, simplified, bounded and printed.
 */
@NullMarked
package org.descrambler.internal.expression;

import org.jspecify.annotations.NullMarked;
