/** Finds dense layers in an ONNX graph, and edits it. Not API. */
@NullMarked
package org.descrambler.onnx.internal;

import org.jspecify.annotations.NullMarked;
