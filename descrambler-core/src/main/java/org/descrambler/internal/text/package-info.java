/** Words that the page and the terminal share. */
@NullMarked
package org.descrambler.internal.text;

import org.jspecify.annotations.NullMarked;
