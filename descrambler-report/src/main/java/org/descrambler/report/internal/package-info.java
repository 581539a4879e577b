/** Figures as values, and their two renderings: PNG files and the interactive page. Not API. */
@NullMarked
package org.descrambler.report.internal;

import org.jspecify.annotations.NullMarked;
