package org.descrambler.internal.export;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/**
 * Compares Wx + b at each edit, just after it, and at the last layers. Outputs that saturate would
 * hide a fault there.
 */
final class LayerSignalCheck {
  /**
   * A layer of the original, the layer of the export that must repeat its signal, and the rotation
   * between them.
   */
  private record Pair(DenseLayer ours, String theirs, @Nullable Supplier<DMatrixRMaj> turn) {}

  private final Network original;
  private final Network export;
  private final List<Pair> pairs = new ArrayList<>();
  private final List<TensorComparison> differences;

  LayerSignalCheck(Network original, Network export, List<ModelRewriter.Edited> edits) {
    this.original = original;
    this.export = export;
    Map<String, ModelRewriter.Edited> edited =
        edits.stream().collect(Collectors.toMap(ModelRewriter.Edited::layer, edit -> edit));
    Map<String, DenseLayer> written =
        export.layers().stream().collect(Collectors.toMap(DenseLayer::name, layer -> layer));
    Set<String> following =
        original.layers().stream()
            .filter(layer -> edited.containsKey(layer.name()))
            .flatMap(layer -> layer.next().stream())
            .collect(Collectors.toSet());
    for (DenseLayer layer : original.layers()) {
      if (layer.obstacle().isPresent() || layer.signalObstacle().isPresent()) continue;
      DenseLayer same = written.get(layer.name());
      ModelRewriter.Edited edit = edited.get(layer.name());
      // The layer's name may have gone to the fixed map or the loss after it.
      if (edit != null && (same == null || isFixed(same))) same = renamed(layer).orElse(null);
      if (same == null) continue;
      if (edit != null) add(layer, same, edit);
      else if (!layer.hidden() || following.contains(layer.name()))
        pairs.add(new Pair(layer, layer.name(), null));
    }
    differences = pairs.stream().map(pair -> new TensorComparison(false)).toList();
  }

  private Optional<DenseLayer> renamed(DenseLayer layer) {
    List<String> taken = original.layers().stream().map(DenseLayer::name).toList();
    return export.layers().stream()
        .filter(other -> !isFixed(other) && !taken.contains(other.name()))
        .filter(other -> Names.original(other.name()).equals(Names.original(layer.name())))
        .findFirst();
  }

  private static boolean isFixed(DenseLayer layer) {
    return layer.obstacle().equals(Optional.of(DenseLayer.FIXED_MAP));
  }

  private void add(DenseLayer ours, DenseLayer theirs, ModelRewriter.Edited edit) {
    pairs.add(new Pair(ours, theirs.name(), edit.turn()));
    if (edit.undone() && theirs.next().size() == 1)
      pairs.add(new Pair(ours, theirs.next().get(0), null));
  }

  List<Probe> ours() {
    return probes(pair -> pair.ours().name());
  }

  List<Probe> theirs() {
    return probes(Pair::theirs);
  }

  /** Takes what the two models give, with the probes' tensors first. */
  void add(List<Tensor> expected, List<Tensor> actual, int threads) {
    Parallel.each(
        IntStream.range(0, pairs.size()).boxed().toList(),
        threads,
        i ->
            differences
                .get(i)
                .add(
                    turned(expected.get(i), pairs.get(i).turn()),
                    actual.get(i).toDoubles(),
                    actual.get(i).type()));
  }

  List<TensorComparison> differences() {
    return differences;
  }

  private List<Probe> probes(Function<Pair, String> layer) {
    return pairs.stream().map(pair -> new Probe(layer.apply(pair), Probe.Point.PRE)).toList();
  }

  private static double[] turned(Tensor signal, @Nullable Supplier<DMatrixRMaj> turn) {
    if (turn == null) return signal.toDoubles();
    return Matrices.timesTranspose(Matrices.of(signal), turn.get()).data;
  }
}
