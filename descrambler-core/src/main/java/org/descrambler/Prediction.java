package org.descrambler;

/**
 * How well matched neurons stand for their reference. P, and a straight line from each neuron to
 * its own value, are found on one half of the samples and scored on the other.
 *
 * @param rSquared the share of the variance that the lines explain, pooled over the matched values
 * @param byNeuron the same for each neuron; NaN where its value does not vary
 */
public record Prediction(double rSquared, double[] byNeuron) {}
