package org.descrambler.internal.shapley;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.Axis;
import org.descrambler.Explanation;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.ScalarOutput;
import org.descrambler.internal.function.Table;
import org.ejml.data.DMatrixRMaj;

/** Explains rows against one background. Immutable. */
public final class Shapley {
  /** Of more numbers than this, only each row's largest is explained. */
  private static final int MOST_OUTPUTS = 8;

  private final Table table;
  private final OutputInfo info;
  private final List<ScalarOutput> outputs;
  private final Axis outputAxis;
  private final Background background;

  /**
   * @throws org.descrambler.spi.InputException with an {@link Obstacle}, if the output is not
   *     finite
   */
  public Shapley(ModelFunction function) {
    table = function.samples();
    info = function.output();
    outputs = ScalarOutput.of(function);
    outputAxis = function.outputAxis();
    background = Background.of(function);
    if (!Matrices.finite(background.outputs().data)) throw Obstacle.NOT_FINITE.exception();
  }

  /**
   * A row to explain.
   *
   * @param function the model, of whose samples one gives whatever is no column
   */
  public record Row(long number, double[] values, ModelFunction function, int sample) {}

  /** One for each explained number. A classifier's predicted class comes first. */
  public List<Attribution> explain(Row row) {
    Mixtures mixtures = new Mixtures(row.function(), row.sample(), row.values(), background);
    DMatrixRMaj own = mixtures.unmixed();
    double[] values = Vectors.of(outputs.size(), o -> outputs.get(o).in(own, 0));
    int[] order =
        info.hasClasses() || hasManyOutputs()
            ? Matrices.fallingOrder(values)
            : IntStream.range(0, values.length).toArray();
    int[] chosen = Arrays.copyOf(order, hasManyOutputs() ? 1 : order.length);
    List<ScalarOutput> wanted = Arrays.stream(chosen).mapToObj(outputs::get).toList();
    List<Shares> shares =
        background.isExact()
            ? AllCoalitions.shares(mixtures, wanted)
            : PermutationSampling.shares(mixtures, wanted);
    double[] cells = background.players().means(row.values());
    return IntStream.range(0, chosen.length)
        .mapToObj(
            k -> new Attribution(row.number(), chosen[k], values[chosen[k]], shares.get(k), cells))
        .toList();
  }

  /** The same with names. */
  public Explanation describe(Attribution found, String source) {
    Players players = background.players();
    Shares shares = found.shares();
    List<Explanation.Contribution> contributions = new ArrayList<>();
    for (int k = 0; k < players.count(); k++) {
      double cell = found.cells()[k];
      Optional<String> category =
          players.areBlocks() || !table.column(k).isCategorical()
              ? Optional.empty()
              : Optional.of(table.column(k).describe(cell));
      contributions.add(
          new Explanation.Contribution(
              players.names().get(k), cell, category, shares.amounts()[k], shares.errors()[k]));
    }
    return new Explanation(
        source,
        found.row(),
        name(found.output()),
        found.value(),
        shares.base(),
        shares.margin(),
        contributions);
  }

  /** For a classifier, a sentence on the class that it names for a row. */
  Optional<String> predicted(Row row) {
    if (!info.hasClasses()) return Optional.empty();
    DMatrixRMaj own =
        new Mixtures(row.function(), row.sample(), row.values(), background).unmixed();
    double[] scores =
        own.numCols == 1 && info.kind() == OutputInfo.Kind.LOGIT
            ? new double[] {0, own.get(0)}
            : own.data;
    int chosen =
        scores.length == 1 ? (scores[0] > info.threshold() ? 1 : 0) : Matrices.largest(scores);
    String sure =
        info.kind() == OutputInfo.Kind.LOGIT
            ? ", with a probability of " + Decimals.significant(Vectors.softmax(scores)[chosen], 3)
            : "";
    return Optional.of(
        "The model names the class %s%s.".formatted(info.classes(outputAxis).get(chosen), sure));
  }

  String name(int output) {
    if (!hasManyOutputs() || outputAxis.kind() != Axis.Kind.ORDERED)
      return outputs.get(output).name();
    return "%s at %s %s"
        .formatted(info.answer().key(), outputAxis.name(), outputAxis.label(output));
  }

  /** That number for each sample of the background. */
  double[] inBackground(int output) {
    return outputs.get(output).in(background.outputs());
  }

  boolean hasManyOutputs() {
    return outputs.size() > MOST_OUTPUTS;
  }

  OutputInfo info() {
    return info;
  }

  public Table table() {
    return table;
  }

  public Background background() {
    return background;
  }
}
