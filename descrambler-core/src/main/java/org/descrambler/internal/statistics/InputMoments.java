package org.descrambler.internal.statistics;

/**
 * What the weights of a layer receive from the kept samples.
 *
 * @param mean that of every input
 * @param moments those of a seeded block of at most {@link #WIDEST} inputs
 */
public record InputMoments(double[] mean, SignalMoments moments) {
  public static final int WIDEST = 256;
}
