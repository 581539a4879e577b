package org.descrambler.internal.axes;

import java.util.ArrayList;
import java.util.List;
import org.descrambler.Axis;

/** Averages an ordered axis or an image down to a layer's width. Unordered values all stay. */
public final class Pooling {
  /** The weight of one value in one mean. */
  private record Term(int mean, int value, double weight) {}

  private final Axis axis;
  private final List<Term> terms;

  private Pooling(Axis axis, List<Term> terms) {
    this.axis = axis;
    this.terms = terms;
  }

  public static Pooling of(Axis axis, int width) {
    if (axis.size() <= width || axis.kind() == Axis.Kind.LABELS)
      return new Pooling(axis, List.of());
    if (axis.grid().isPresent()) return image(axis.grid().get(), width, axis.evidence());
    double step = (double) axis.size() / width;
    // A single mean has no range, but an axis must.
    double last = axis.at(axis.size() - 1 - (width == 1 ? 0 : (step - 1) / 2));
    Axis pooled = Axis.ordered(axis.name(), axis.at((step - 1) / 2), last).sized(width);
    return new Pooling(pooled.inferred(axis.evidence()), windows(axis.size(), width));
  }

  /** The largest grid of about the same shape, with the channels averaged. */
  private static Pooling image(Axis.Grid grid, int width, String evidence) {
    int fitting = (int) Math.sqrt((double) width * grid.rows() / grid.columns());
    int rows = Math.max(1, Math.min(Math.min(grid.rows(), width), fitting));
    int columns = Math.min(grid.columns(), width / rows);
    List<Term> terms = new ArrayList<>();
    List<Term> sideways = windows(grid.columns(), columns);
    for (Term down : windows(grid.rows(), rows))
      for (Term across : sideways)
        for (int channel = 0; channel < grid.channels(); channel++)
          terms.add(
              new Term(
                  down.mean() * columns + across.mean(),
                  grid.index(down.value(), across.value(), channel),
                  down.weight() * across.weight() / grid.channels()));
    return new Pooling(Axis.image(rows, columns).inferred(evidence), terms);
  }

  /**
   * Mean i covers [i m/d, (i + 1) m/d), with fractional weights at its ends. Positions are counted
   * in steps of 1/d.
   */
  private static List<Term> windows(long m, long d) {
    List<Term> terms = new ArrayList<>();
    for (int i = 0; i < d; i++) {
      for (long j = i * m / d; j * d < (i + 1) * m; j++) {
        long overlap = Math.min((j + 1) * d, (i + 1) * m) - Math.max(j * d, i * m);
        terms.add(new Term(i, (int) j, (double) overlap / (double) m));
      }
    }
    return terms;
  }

  /** The axis of the means. */
  public Axis axis() {
    return axis;
  }

  /** The means; the argument itself if nothing is pooled. */
  public double[] apply(double[] values) {
    if (terms.isEmpty()) return values;
    double[] means = new double[axis.size()];
    for (Term term : terms) means[term.mean()] += term.weight() * values[term.value()];
    return means;
  }
}
