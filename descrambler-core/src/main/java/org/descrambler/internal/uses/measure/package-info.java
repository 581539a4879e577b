/** Runs a model on changed samples, and returns numbers. It judges nothing. Not API. */
@NullMarked
package org.descrambler.internal.uses.measure;

import org.jspecify.annotations.NullMarked;
