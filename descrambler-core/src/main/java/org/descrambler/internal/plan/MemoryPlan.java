package org.descrambler.internal.plan;

import java.util.ArrayList;
import java.util.List;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.spi.Network;

/**
 * How a job fits into the heap: which taps share a pass, how many are worked on at once, and
 * whether their results go to disk. All sizes are low estimates, in bytes.
 */
public final class MemoryPlan {
  /** A tap's analyses and figures take about this many times its weights. */
  private static final int ANALYSES = 12;

  private final Settings settings;
  private final SolverKind method;
  private final List<TapSite> sites;
  private final long heap;

  MemoryPlan(Settings settings, SolverKind method, Plan plan) {
    this.settings = settings;
    this.method = method;
    sites = plan.sites();
    heap = Runtime.getRuntime().maxMemory();
  }

  /** What the job needs even if it takes one tap at a time. */
  long least() {
    return sites.stream()
        .mapToLong(site -> kept(site) + gathered(site) + solving(site))
        .max()
        .orElse(0);
  }

  /** What it needs to gather all taps in one pass. */
  public long onePass() {
    return sites.stream().mapToLong(this::gathered).sum();
  }

  private int copies() {
    return settings.control ? 3 : 2;
  }

  private long kept(TapSite site) {
    long d = site.width();
    boolean matched = settings.criterion.reference().isPresent();
    return 8 * (d * d + d * site.columns() * (copies() + (matched ? 2 : 1)));
  }

  private long gathered(TapSite site) {
    if (!settings.needsData()) return 0;
    long width = site.gathersInput() ? site.columns() : site.width();
    return 8 * width * width * copies();
  }

  /**
   * With the cross-moments and the opposite side, whose reference is at most as long as the tap is
   * wide.
   */
  private long gatheredInFull(TapSite site) {
    if (settings.criterion.reference().isEmpty()) return gathered(site);
    return 2 * gathered(site) + (site.gathersInput() ? 0 : 16L * site.columns() * site.width());
  }

  private long solving(TapSite site) {
    return 8L * site.width() * site.width() * (method == SolverKind.CAYLEY ? 24 : 4);
  }

  private long working(TapSite site) {
    return kept(site) + 8L * ANALYSES * site.width() * site.columns();
  }

  /** Whether the results of all taps would take more than a third of the heap. */
  boolean isCrowded() {
    return sites.size() > 1 && sites.stream().mapToLong(this::working).sum() > heap / 3;
  }

  /** Whether the model and its export may be loaded several times at once, to run side by side. */
  public boolean runsTogether(Network network) {
    long weights = denseWeights(network);
    return network.concurrent()
        && settings.threads > 1
        && !isCrowded()
        && 8 * ANALYSES * weights < heap;
  }

  /** How many taps to work on at once. */
  public int threads() {
    long each =
        sites.stream()
            .mapToLong(site -> working(site) + gathered(site) + solving(site))
            .max()
            .orElse(1);
    return Parallel.affordable(settings.threads, each);
  }

  /**
   * How many taps to test at once. That runs the model, which not every adapter allows on several
   * threads.
   */
  public int testedAtOnce(Network network) {
    return network.concurrent() && sites.size() >= threads() ? threads() : 1;
  }

  /**
   * The taps of each pass over the samples. Their moments take a third of the heap at most, unless
   * there is only one.
   */
  public List<List<TapSite>> passes() {
    List<List<TapSite>> passes = new ArrayList<>(List.of(new ArrayList<>()));
    long taken = 0;
    for (TapSite site : sites) {
      if (taken > 0 && taken + gatheredInFull(site) > heap / 3) {
        passes.add(new ArrayList<>());
        taken = 0;
      }
      passes.get(passes.size() - 1).add(site);
      taken += gatheredInFull(site);
    }
    return passes;
  }

  /** How many weights the dense layers hold together, biases apart. */
  public static long denseWeights(Network network) {
    return network.layers().stream()
        .mapToLong(layer -> (long) layer.inputs() * layer.outputs())
        .sum();
  }
}
