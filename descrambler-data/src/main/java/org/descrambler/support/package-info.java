/**
 * What adapters share: JSON, archives and HDF5 read within the limits, safe names, and common
 * messages. Supported like the SPI.
 */
@NullMarked
package org.descrambler.support;

import org.jspecify.annotations.NullMarked;
