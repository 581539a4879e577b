/** Files on disk: JSON, safe names, and output that appears whole or not at all. Not API. */
@NullMarked
package org.descrambler.internal.output;

import org.jspecify.annotations.NullMarked;
