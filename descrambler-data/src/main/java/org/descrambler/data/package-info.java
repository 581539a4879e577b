/**
 * The samples that are fed to a model: files as users keep them, arrays and noise. Also reads and
 * writes .npy, the format of all numeric results.
 */
@NullMarked
package org.descrambler.data;

import org.jspecify.annotations.NullMarked;
