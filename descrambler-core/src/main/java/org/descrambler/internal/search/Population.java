package org.descrambler.internal.search;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The best candidates so far: one of each form, and only a few of each size. */
final class Population {
  private static final int MOST = 24;
  private static final int OF_A_SIZE = 2;

  /** Sizes that differ by less than this count as one. */
  private static final int SIZE_STEP = 4;

  /** The higher, the more often one of the best is drawn. */
  private static final double PREFERENCE = 2.5;

  private final Comparator<Candidate> order;
  private final List<Candidate> ranked = new ArrayList<>();

  /** By size, the candidate with the least error, whatever its rank. */
  private final NavigableMap<Integer, Candidate> bySize = new TreeMap<>();

  Population(Parsimony parsimony) {
    order = parsimony.order();
  }

  void add(Candidate candidate) {
    bySize.merge(candidate.size(), candidate, (old, own) -> own.error() < old.error() ? own : old);
    for (Candidate other : ranked)
      if (other.form() == candidate.form() && order.compare(other, candidate) <= 0) return;
    ranked.removeIf(other -> other.form() == candidate.form());
    ranked.add(-1 - Collections.binarySearch(ranked, candidate, order), candidate);
    int alike = 0;
    for (Iterator<Candidate> all = ranked.iterator(); all.hasNext(); )
      if (all.next().size() / SIZE_STEP == candidate.size() / SIZE_STEP && ++alike > OF_A_SIZE)
        all.remove();
    if (ranked.size() > MOST) ranked.remove(MOST);
  }

  /** A candidate at random, and most often one of the best. */
  Candidate draw(SplittableRandom random) {
    return ranked.get((int) (ranked.size() * Math.pow(random.nextDouble(), PREFERENCE)));
  }

  /** From the best on. */
  List<Candidate> ranked() {
    return ranked;
  }

  /** The ranked ones, and those on the front. */
  Stream<Candidate> all() {
    return Stream.concat(ranked.stream(), front().stream()).distinct();
  }

  /** The Pareto front of size against error, from the shortest on. */
  List<Candidate> front() {
    List<Candidate> front = new ArrayList<>();
    for (Candidate candidate : bySize.values())
      if (front.isEmpty() || candidate.error() < front.get(front.size() - 1).error())
        front.add(candidate);
    return front;
  }
}
