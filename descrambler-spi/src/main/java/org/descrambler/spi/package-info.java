/**
 * What a plug-in implements (a model format, a criterion, linear algebra, a source of samples) and
 * the values that it exchanges with the core. Plug-ins are found through ServiceLoader.
 */
@NullMarked
package org.descrambler.spi;

import org.jspecify.annotations.NullMarked;
