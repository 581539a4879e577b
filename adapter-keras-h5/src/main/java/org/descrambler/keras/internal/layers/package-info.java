/**
 * Translates Keras layers into ONNX nodes. A new kind of layer is one class, and one line in {@code
 * LayerKinds}. Not API.
 */
@NullMarked
package org.descrambler.keras.internal.layers;

import org.jspecify.annotations.NullMarked;
