/** The Java side of the benchmarks. run.py starts it, and runs the peers in turn with it. */
@NullMarked
package org.descrambler.benchmarks;

import org.jspecify.annotations.NullMarked;
