package org.descrambler.spark;

import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.spark.api.java.JavaPairRDD;
import org.descrambler.Moments;
import scala.Tuple2;

/**
 * Merges the moments of partitions in a tree that their numbers fix. Spark's own trees merge in the
 * order of arrival, which changes the last bits.
 */
final class OrderedMerge {
  private static final int FAN_IN = 8;

  private OrderedMerge() {}

  /** Takes one entry for each partition, numbered from 0, with no bytes for an empty one. */
  static byte[] of(JavaPairRDD<Integer, byte[]> parts) {
    JavaPairRDD<Integer, byte[]> level = parts;
    while (level.getNumPartitions() > FAN_IN)
      level =
          level
              .groupBy(part -> part._1() / FAN_IN, (level.getNumPartitions() + FAN_IN - 1) / FAN_IN)
              .mapValues(OrderedMerge::inOrder);
    return inOrder(level.collect());
  }

  private static byte[] inOrder(Iterable<Tuple2<Integer, byte[]>> parts) {
    SortedMap<Integer, byte[]> sorted = new TreeMap<>();
    parts.forEach(part -> sorted.put(part._1(), part._2()));
    return sorted.values().stream()
        .filter(bytes -> bytes.length > 0)
        .map(Moments::fromBytes)
        .reduce(Moments::merge)
        .map(Moments::toBytes)
        .orElse(new byte[0]);
  }
}
