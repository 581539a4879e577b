/**
 * Every run of a model outside the pass, on sessions that it owns. It measures, and the other steps
 * judge. Not API.
 */
@NullMarked
package org.descrambler.internal.evaluate;

import org.jspecify.annotations.NullMarked;
