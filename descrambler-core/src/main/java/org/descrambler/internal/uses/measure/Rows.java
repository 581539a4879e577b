package org.descrambler.internal.uses.measure;

import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.internal.function.Perturbations;

/**
 * The rows on which a model is measured.
 *
 * @param all every row, including those that were added for their extremes
 * @param typical those that were drawn, without the ones that are set aside
 * @param setAside the places among all of some rows that would hide what holds for the rest
 */
public record Rows(Perturbations all, Perturbations typical, List<Integer> setAside) {
  public static Rows of(Perturbations all, List<Integer> setAside, boolean onRanks) {
    return new Rows(all, all.on(counted(all, setAside), onRanks), setAside);
  }

  /** The places of the typical rows among all. */
  public int[] counted() {
    return counted(all, setAside);
  }

  private static int[] counted(Perturbations all, List<Integer> setAside) {
    return IntStream.range(0, all.table().origin().drawn())
        .filter(row -> !setAside.contains(row))
        .toArray();
  }

  /** How many of the data's rows one of all stands for, in a mean. */
  double weight(int row) {
    return setAside.contains(row) ? 0 : all.table().origin().weights()[row];
  }
}
