/**
 * An HDF5 file as a tree in memory: read with jHDF, and written by a small writer of its own. Not
 * API.
 */
@NullMarked
package org.descrambler.keras.internal.hdf5;

import org.jspecify.annotations.NullMarked;
