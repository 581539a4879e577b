/** The built-in criteria. They use nothing that a plug-in cannot. Not API. */
@NullMarked
package org.descrambler.internal.criteria;

import org.jspecify.annotations.NullMarked;
