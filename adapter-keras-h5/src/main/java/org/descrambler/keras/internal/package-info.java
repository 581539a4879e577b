/**
 * Reads a Keras file into layers and their weights, finds the dense ones, and writes it back with
 * edits. Not API.
 */
@NullMarked
package org.descrambler.keras.internal;

import org.jspecify.annotations.NullMarked;
