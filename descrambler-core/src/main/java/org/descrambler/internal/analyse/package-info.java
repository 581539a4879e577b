/**
 * Step 6: turns each tap's weights into a picture and findings, and tests those by ablation. Not
 * API.
 */
@NullMarked
package org.descrambler.internal.analyse;

import org.jspecify.annotations.NullMarked;
