package org.descrambler.internal.function;

/**
 * How many samples a measurement can afford.
 *
 * @param cost about how many multiplications it takes to run one sample once
 */
public record RunBudget(double cost) {
  /** What a purpose may spend, and the samples that it gets whatever they cost. */
  public enum Allowance {
    /** One run of all samples that the tests share. Every test makes at least one. */
    KEPT(4e10, 128),
    /** One ablation of every tap. */
    ABLATION(2e10, 128),
    /** One measurement of a cheap model. */
    USUAL(6e9, 8),
    /** One measurement of any model. */
    LARGEST(3e11, 8);

    private final double multiplications;
    private final int fewest;

    Allowance(double multiplications, int fewest) {
      this.multiplications = multiplications;
      this.fewest = fewest;
    }
  }

  /** That of a measurement which runs each sample so many times. */
  public RunBudget times(double runs) {
    return new RunBudget(runs * cost);
  }

  /** How many runs of one sample an allowance pays for. */
  public double runs(Allowance allowance) {
    return allowance.multiplications / cost;
  }

  public int samples(Allowance allowance) {
    return (int) Math.max(allowance.fewest, runs(allowance));
  }

  /** The usual number; or more if they are wanted, and the largest allowance pays for them. */
  public int samples(int wanted) {
    return Math.max(samples(Allowance.USUAL), Math.min(wanted, samples(Allowance.LARGEST)));
  }
}
