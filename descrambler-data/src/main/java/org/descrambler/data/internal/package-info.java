/** Stored arrays with random access, and how they are fed to a model. Not API. */
@NullMarked
package org.descrambler.data.internal;

import org.jspecify.annotations.NullMarked;
