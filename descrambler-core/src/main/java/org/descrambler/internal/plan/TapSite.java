package org.descrambler.internal.plan;

import java.util.List;
import java.util.Optional;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;

/**
 * A tap, resolved against a model.
 *
 * @param number the layer's place among the dense layers, from 1
 */
public record TapSite(Tap tap, int number, DenseLayer layer, List<DenseLayer> next) {

  private static final int SMALL_WIDTH = 128;
  private static final int NARROW = 1024;
  private static final int WIDEST_OPPOSITE_SIDE = 4096;

  public int width() {
    return layer.outputs();
  }

  public boolean isPre() {
    return tap.side() == Side.PRE;
  }

  /** Whether the layer's input is gathered instead of its signal: it is no wider, and says more. */
  public boolean gathersInput() {
    return isPre() && layer.inputs() <= layer.outputs();
  }

  /** Whether the layer is the first, and as wide as an input, so that it has an axis already. */
  public boolean readsTheInput(Network network) {
    return isPre()
        && number == 1
        && network.inputs().stream()
            .anyMatch(input -> input.shape().stream().reduce(1L, (a, b) -> a * b) == columns());
  }

  /** The opposite side of a wider layer is left scrambled: it would cost more than all else. */
  public boolean hasOppositeSideToMatch() {
    return oppositeSide().isPresent() && columns() <= WIDEST_OPPOSITE_SIDE;
  }

  /** Whether the opposite side is so much wider that its own moments are not worth gathering. */
  public boolean hasWideOppositeSide() {
    return columns() > Math.max(NARROW, 2 * width());
  }

  /** Whether its matrices are so small that waking BLAS's threads costs more than they save. */
  public boolean isSmall() {
    return width() <= SMALL_WIDTH && columns() <= NARROW;
  }

  /** The number of columns in {@link #weights()}. */
  public int columns() {
    return isPre() ? layer.inputs() : next.stream().mapToInt(DenseLayer::outputs).sum();
  }

  /** What P multiplies from the left: W, or the transpose of the next layers' stacked weights. */
  public DMatrixRMaj weights() {
    if (isPre()) return finite(layer);
    DMatrixRMaj stacked = new DMatrixRMaj(columns(), width());
    int row = 0;
    for (DenseLayer each : next) {
      Matrices.setRows(stacked, row, finite(each));
      row += each.outputs();
    }
    return Matrices.transpose(stacked);
  }

  /** The name of its folder. The number makes it unique. */
  public String directory() {
    return number + "-" + Names.safe(layer.name()) + "-" + tap.side();
  }

  /** Turns a matrix like {@link #weights()} into outputs x inputs. */
  public DMatrixRMaj asLayer(DMatrixRMaj weights) {
    return isPre() ? weights : Matrices.transpose(weights);
  }

  public Probe probe(boolean ofInput) {
    if (ofInput) return new Probe(layer.name(), Probe.Point.INPUT);
    return new Probe(layer.name(), isPre() ? Probe.Point.PRE : Probe.Point.POST);
  }

  /** The layers that {@link #weights()} belong to. They all read one signal. */
  public List<DenseLayer> readers() {
    return isPre() ? List.of(layer) : next;
  }

  /**
   * The signal on the side of {@link #weights()} that P leaves alone, if it is one signal that can
   * be computed.
   */
  public Optional<Probe> oppositeSide() {
    if (isPre())
      return layer.signalObstacle().isEmpty() ? Optional.of(probe(true)) : Optional.empty();
    if (next.size() > 1 || !next.get(0).hidden() || next.get(0).signalObstacle().isPresent())
      return Optional.empty();
    return Optional.of(new Probe(next.get(0).name(), Probe.Point.PRE));
  }

  private static DMatrixRMaj finite(DenseLayer layer) {
    DMatrixRMaj weights = layer.weights();
    double[] bias = layer.bias();
    if (!Matrices.finite(weights.data) || (bias != null && !Matrices.finite(bias))) {
      throw new InputException(
          "Layer \"%s\" has NaN or infinite weights. Its training diverged: use an earlier checkpoint.",
          layer.name());
    }
    return weights;
  }

  /** About how many multiplications the decompositions of its matrices take. */
  public long cost() {
    return (long) width() * width() * (width() + columns());
  }
}
