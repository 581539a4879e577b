/**
 * Builds ONNX graphs and runs them on ONNX Runtime. The Keras adapter uses this package, and no
 * other of this adapter. Not API.
 */
@NullMarked
package org.descrambler.onnx.internal.runtime;

import org.jspecify.annotations.NullMarked;
