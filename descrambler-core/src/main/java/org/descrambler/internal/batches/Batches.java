package org.descrambler.internal.batches;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Tensor;

/** Joins and picks samples. */
public final class Batches {
  private Batches() {}

  /** Equal for batches that can be joined. */
  public static List<Object> form(Batch batch) {
    return List.of(
        batch.normalised(),
        batch.masks().keySet(),
        batch.inputs().stream()
            .map(input -> Arrays.toString(input.rows(0, 1).shape()) + input.type())
            .toList());
  }

  private static List<Object> form(LabelledBatch sample) {
    return List.of(
        form(sample.batch()),
        sample.targets() == null ? "" : Arrays.toString(sample.targets().shape()));
  }

  /** A copy of batches of one form, one after another. */
  public static Batch joined(List<Batch> batches) {
    Batch like = batches.get(0);
    Map<Integer, Tensor> masks = new HashMap<>();
    for (Integer index : like.masks().keySet())
      masks.put(
          index,
          stacked(
              batches.stream().map(batch -> requireNonNull(batch.masks().get(index))).toList()));
    List<Tensor> inputs =
        IntStream.range(0, like.inputs().size())
            .mapToObj(i -> stacked(batches.stream().map(batch -> batch.inputs().get(i)).toList()))
            .toList();
    return new Batch(inputs, masks, like.normalised());
  }

  /** A view of each sample. */
  public static List<LabelledBatch> singles(List<LabelledBatch> batches) {
    return batches.stream()
        .flatMap(batch -> IntStream.range(0, batch.rows()).mapToObj(i -> batch.rows(i, 1)))
        .toList();
  }

  /** Single samples as batches: neighbours of one form make one, of at most that many. */
  public static List<LabelledBatch> packed(List<LabelledBatch> samples, int most) {
    List<LabelledBatch> batches = new ArrayList<>();
    int from = 0;
    for (int to = 1; to <= samples.size(); to++) {
      if (to < samples.size()
          && to - from < most
          && form(samples.get(to)).equals(form(samples.get(from)))) continue;
      List<LabelledBatch> alike = samples.subList(from, to);
      Tensor targets =
          alike.get(0).targets() == null
              ? null
              : stacked(alike.stream().map(LabelledBatch::requireTargets).toList());
      batches.add(new LabelledBatch(joined(LabelledBatch.withoutTargets(alike)), targets));
      from = to;
    }
    return batches;
  }

  /** The first of each set of samples with the same inputs. */
  public static List<LabelledBatch> distinct(List<LabelledBatch> samples) {
    Set<List<Object>> seen = new HashSet<>();
    return samples.stream()
        .filter(
            sample ->
                seen.add(
                    List.of(
                        form(sample.batch()),
                        sample.batch().inputs().stream().map(Tensor::buffer).toList())))
        .toList();
  }

  /** A seeded draw of at most that many, in their order. */
  public static List<LabelledBatch> some(List<LabelledBatch> samples, int most) {
    return Arrays.stream(Matrices.someIndices(samples.size(), most))
        .mapToObj(samples::get)
        .toList();
  }

  /**
   * The same for whole batches, in new ones of at most so many rows. Data is often sorted, so the
   * first samples would not do.
   */
  public static List<Batch> drawn(List<Batch> batches, int most, int rows) {
    return LabelledBatch.withoutTargets(
        packed(some(singles(LabelledBatch.unlabelled(batches)), most), rows));
  }

  private static Tensor stacked(List<Tensor> parts) {
    long[] shape = parts.get(0).shape();
    shape[0] = parts.stream().mapToLong(Tensor::rows).sum();
    Tensor all = Tensor.zeros(parts.get(0).type(), shape);
    int row = 0;
    for (Tensor part : parts) {
      part.copyInto(all.rows(row, part.rows()));
      row += part.rows();
    }
    return all;
  }
}
