/**
 * ONNX models in memory. Files need nothing from here: {@code Descrambler.open} finds the adapter.
 */
@NullMarked
package org.descrambler.onnx;

import org.jspecify.annotations.NullMarked;
