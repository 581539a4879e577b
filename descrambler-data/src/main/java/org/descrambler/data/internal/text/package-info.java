/** Tables of cells: delimited text, and what other formats give as rows. Not API. */
@NullMarked
package org.descrambler.data.internal.text;

import org.jspecify.annotations.NullMarked;
