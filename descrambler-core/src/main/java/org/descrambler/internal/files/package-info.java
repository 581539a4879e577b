/** Output that appears whole or not at all, and what stored formats have in common. Not API. */
@NullMarked
package org.descrambler.internal.files;

import org.jspecify.annotations.NullMarked;
