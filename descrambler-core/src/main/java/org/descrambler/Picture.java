package org.descrambler;

import org.ejml.data.DMatrixRMaj;

/**
 * The weights of a tap at their most readable, outputs x inputs: the matched neurons alone if there
 * are any, and with both sides descrambled where that is known.
 *
 * @param spread if the columns are the model's own input, the standard deviation of each as the
 *     layer receives it; otherwise empty
 */
public record Picture(DMatrixRMaj weights, Axis rows, Axis columns, double[] spread) {}
