/** Finds the plug-ins, and reads a model with the adapter that recognises it. Not API. */
@NullMarked
package org.descrambler.internal.read;

import org.jspecify.annotations.NullMarked;
