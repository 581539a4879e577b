/**
 * Step 1: settles the taps, the solver and the use of memory, and refuses what cannot be done
 * before any data is read. Not API.
 */
@NullMarked
package org.descrambler.internal.plan;

import org.jspecify.annotations.NullMarked;
