/** Step 7: runs the written model beside the original. Not API. */
@NullMarked
package org.descrambler.internal.verify;

import org.jspecify.annotations.NullMarked;
