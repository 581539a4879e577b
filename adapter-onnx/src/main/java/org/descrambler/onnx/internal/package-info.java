/** Finds dense layers in an ONNX graph, runs parts of it on ONNX Runtime, and edits it. Not API. */
@NullMarked
package org.descrambler.onnx.internal;

import org.jspecify.annotations.NullMarked;
