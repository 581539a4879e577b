/**
 * Finds dense layers in DL4J networks, runs private copies of them, and rebuilds them with edits.
 * Not API.
 */
@NullMarked
package org.descrambler.dl4j.internal;

import org.jspecify.annotations.NullMarked;
