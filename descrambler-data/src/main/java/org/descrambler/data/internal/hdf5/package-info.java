/**
 * The reader of HDF5, NetCDF-4 and MATLAB -v7.3. jHDF finds the datasets; their chunks are read
 * here, since it misplaces some. Not API.
 */
@NullMarked
package org.descrambler.data.internal.hdf5;

import org.jspecify.annotations.NullMarked;
