/**
 * Step 2: settles the taps and the method, and refuses what cannot be done before any data is read.
 * Not API.
 */
@NullMarked
package org.descrambler.internal.plan;

import org.jspecify.annotations.NullMarked;
