/**
 * The report step: figures and a self-contained page, from a result alone. Saving a result uses it
 * unasked; {@link org.descrambler.report.Figures} draws single figures.
 */
@NullMarked
package org.descrambler.report;

import org.jspecify.annotations.NullMarked;
