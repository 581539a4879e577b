package org.descrambler.internal.uses;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Dependence;
import org.descrambler.Interaction;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Curves;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.internal.uses.measure.Measurements;
import org.descrambler.internal.uses.measure.PairSwaps;
import org.descrambler.internal.uses.measure.Rows;
import org.descrambler.internal.uses.rule.Claim;
import org.descrambler.internal.uses.rule.CollinearColumns;
import org.descrambler.internal.uses.rule.Dominance;
import org.descrambler.internal.uses.rule.Rules;
import org.descrambler.internal.uses.wording.Caveats;
import org.descrambler.internal.uses.wording.Sentences;
import org.descrambler.internal.uses.wording.Terms;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;

/** Asks a model what it uses. */
public final class UsesAnalysis {
  private UsesAnalysis() {}

  /**
   * Runs the function on changed copies of its samples.
   *
   * @param samples how many the data has
   * @throws InputException with an {@link Obstacle}, if the model has no response
   */
  public static ModelUses of(ModelFunction function, long samples, Monitor monitor) {
    Rows rows = Dominance.rows(new Perturbations(function, monitor));
    Perturbations model = rows.typical();
    Measurements measured = Measurements.of(rows, CollinearColumns.groups(model.table()));
    Rules rules = new Rules(measured);
    Curves curves = new Curves(model);
    List<Dependence> byColumn = rules.free().stream().map(curves::against).toList();
    List<Claim> claims = rules.claims(byColumn, samples);
    Sentences sentences = new Sentences(measured);
    Caveats caveats = new Caveats(measured);
    Optional<Claim.Variables> variables = all(claims, Claim.Variables.class).findFirst();
    List<Long> setAside =
        rows.setAside().stream().map(row -> function.samples().origin().numbers()[row]).toList();
    return new ModelUses(
        model.table(),
        function.output().name(),
        function.outputAxis(),
        function.output().quantity(function.outputAxis()),
        measured.jacobian().mean(),
        IntStream.range(0, model.table().width()).filter(j -> !model.hasSlope(j)).boxed().toList(),
        model.weights(),
        new ModelUses.Importance(
            measured.importance(), rules.columns(), model.isOnRanks(), setAside),
        variables
            .filter(found -> found.whole() || !found.missing().isEmpty())
            .map(Claim.Variables::formula),
        variables.map(found -> found.formula().variables()).orElse(List.of()),
        all(claims, Claim.Interactions.class)
            .flatMap(found -> found.pairs().stream())
            .map(pair -> interaction(curves, pair))
            .toList(),
        claims.stream().flatMap(claim -> sentences.of(claim).stream()).toList(),
        all(claims, Claim.NotSought.class).map(caveats::of).toList(),
        byColumn,
        variables.map(found -> scatter(curves, found.formula())).orElse(List.of()),
        caveats.method(samples));
  }

  private static <T extends Claim> Stream<T> all(List<Claim> claims, Class<T> type) {
    return claims.stream().filter(type::isInstance).map(type::cast);
  }

  /** The column with more values goes along the curves. */
  private static Interaction interaction(Curves curves, PairSwaps.Pair pair) {
    Table table = curves.model().table();
    IntUnaryOperator values =
        j ->
            table.column(j).isCategorical()
                ? 0
                : Math.min(Curves.MOST_CATEGORIES, table.byFrequency(j).length);
    boolean turned = values.applyAsInt(pair.second()) > values.applyAsInt(pair.first());
    int along = turned ? pair.second() : pair.first();
    int across = turned ? pair.first() : pair.second();
    return new Interaction(
        List.of(table.column(along).name(), table.column(across).name()),
        pair.share(),
        curves.against(along, across, curves.model().single().orElse(pair.output())));
  }

  /** A product is drawn by its logarithm to base 10. */
  private static List<Dependence> scatter(Curves curves, Formula formula) {
    List<Dependence> all = new ArrayList<>();
    for (Variable variable : formula.variables()) {
      double unit = variable.kind() == Variable.Kind.PRODUCT ? Math.log(10) : 1;
      all.add(
          curves.against(
              Terms.title(variable),
              Vectors.map(Matrices.row(formula.values(), all.size()), value -> value / unit)));
    }
    return all;
  }
}
