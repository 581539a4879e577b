/**
 * Parquet and .xlsx as rows of cells, which the data module then treats as it does text. Not API.
 */
@NullMarked
package org.descrambler.formats.internal;

import org.jspecify.annotations.NullMarked;
