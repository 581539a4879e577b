/**
 * The accumulate step on Apache Spark: executors gather moments, and the driver merges and solves
 * them.
 */
@NullMarked
package org.descrambler.spark;

import org.jspecify.annotations.NullMarked;
