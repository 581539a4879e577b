/** Turns measurements into claims, or into reasons for having none. Not API. */
@NullMarked
package org.descrambler.internal.uses.rule;

import org.jspecify.annotations.NullMarked;
