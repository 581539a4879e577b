/** One decoder per file format, each giving a stored array with random access. Not API. */
@NullMarked
package org.descrambler.data.internal;

import org.jspecify.annotations.NullMarked;
