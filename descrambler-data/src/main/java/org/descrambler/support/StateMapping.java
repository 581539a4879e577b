package org.descrambler.support;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;

/**
 * Takes an optimiser's arrays for the original's weights to those for an export's. Reordered
 * weights keep their state exactly. An array with signs, such as momentum, rotates as the weights
 * do. Second moments do not rotate, but a rotation keeps their sum, so they are averaged over the
 * axis that was mixed.
 */
public final class StateMapping {
  /**
   * What an export does to one axis of a layer's weights.
   *
   * @param p null for a rotation that is folded into linear layers, which leaves no map to read it
   *     from
   */
  private record Turn(@Nullable DMatrixRMaj p, int @Nullable [] order) {
    static Turn of(DMatrixRMaj p) {
      if (Arrays.stream(p.data).anyMatch(entry -> entry != 0 && entry != 1))
        return new Turn(p, null);
      return new Turn(
          p,
          IntStream.range(0, p.data.length)
              .filter(i -> p.data[i] == 1)
              .map(i -> i % p.numCols)
              .toArray());
    }

    /** Turns the rows. */
    DMatrixRMaj apply(DMatrixRMaj state, boolean signed) {
      DMatrixRMaj turned = state.createLike();
      int width = state.numCols;
      if (order != null) Arrays.setAll(turned.data, i -> state.get(order[i / width], i % width));
      else if (signed && p != null) CommonOps_DDRM.mult(p, state, turned);
      else if (!signed) {
        DMatrixRMaj sums = CommonOps_DDRM.sumCols(state, null);
        Arrays.setAll(turned.data, i -> sums.get(i % width) / state.numRows);
      }
      return turned;
    }
  }

  private final Map<String, Turn> neurons = new HashMap<>();
  private final Map<String, Turn> inputs = new HashMap<>();

  /** Takes the edits of a rotated export, and what finds an edited layer by its name. */
  public StateMapping(List<Edit> edits, Function<String, DenseLayer> layers) {
    Set<String> withoutMapBefore =
        edits.stream()
            .filter(edit -> edit.before() == null)
            .map(Edit::layer)
            .collect(Collectors.toSet());
    for (Edit edit : edits) {
      DenseLayer layer = layers.apply(edit.layer());
      if (edit.before() != null) inputs.put(edit.layer(), Turn.of(edit.before()));
      if (edit.after() != null)
        neurons.put(edit.layer(), Turn.of(CommonOps_DDRM.transpose(edit.after(), null)));
      boolean foldedRotation =
          edit.after() == null
              && layer.linear()
              && layer.exclusive()
              && withoutMapBefore.containsAll(layer.next());
      if (edit.order() == null && !foldedRotation) continue;
      Turn folded = new Turn(null, edit.order());
      neurons.put(edit.layer(), folded);
      layer.next().forEach(next -> inputs.put(next, folded));
    }
  }

  /** Whether any neurons are mixed, and not only reordered. */
  public boolean rotates() {
    return Stream.concat(neurons.keySet().stream(), inputs.keySet().stream())
        .anyMatch(this::rotates);
  }

  /** Whether that goes for the neurons or the inputs of a dense layer. */
  public boolean rotates(String layer) {
    return Stream.of(neurons.get(layer), inputs.get(layer))
        .anyMatch(turn -> turn != null && turn.order() == null);
  }

  /** Takes an array for a dense layer's weights, outputs x inputs. */
  public DMatrixRMaj weights(String layer, DMatrixRMaj state, boolean signed) {
    Turn rows = neurons.get(layer);
    Turn columns = inputs.get(layer);
    DMatrixRMaj turned = rows == null ? state : rows.apply(state, signed);
    return columns == null
        ? turned
        : CommonOps_DDRM.transpose(
            columns.apply(CommonOps_DDRM.transpose(turned, null), signed), null);
  }

  /** Takes an array for a dense layer's bias. */
  public double[] bias(String layer, double[] state, boolean signed) {
    Turn rows = neurons.get(layer);
    return rows == null ? state : rows.apply(DMatrixRMaj.wrap(state.length, 1, state), signed).data;
  }
}
