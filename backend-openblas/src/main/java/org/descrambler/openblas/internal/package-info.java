/** Linear algebra on OpenBLAS and LAPACK, found through ServiceLoader. Not API. */
@NullMarked
package org.descrambler.openblas.internal;

import org.jspecify.annotations.NullMarked;
