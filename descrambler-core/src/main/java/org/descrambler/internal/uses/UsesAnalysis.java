package org.descrambler.internal.uses;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Dependence;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.uses.measure.Curves;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.internal.uses.measure.Measurements;
import org.descrambler.internal.uses.rule.Claim;
import org.descrambler.internal.uses.rule.CollinearColumns;
import org.descrambler.internal.uses.rule.Rules;
import org.descrambler.internal.uses.wording.Caveats;
import org.descrambler.internal.uses.wording.Sentences;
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
    Perturbations model = new Perturbations(function, monitor);
    Measurements measured = Measurements.of(model, CollinearColumns.groups(model.table()));
    Rules rules = new Rules(measured);
    Curves curves = new Curves(model);
    List<Dependence> byColumn = rules.free().stream().map(curves::against).toList();
    List<Claim> claims = rules.claims(byColumn, samples);
    Sentences sentences = new Sentences(measured);
    Caveats caveats = new Caveats(measured);
    Optional<Claim.Variables> variables = all(claims, Claim.Variables.class).findFirst();
    return new ModelUses(
        function.samples(),
        function.output().name(),
        function.outputAxis(),
        function.output().quantity(function.outputAxis()),
        measured.jacobian().mean(),
        IntStream.range(0, model.table().width()).filter(j -> !model.hasSlope(j)).boxed().toList(),
        model.weights(),
        measured.importance(),
        variables.filter(Claim.Variables::whole).map(Claim.Variables::formula),
        claims.stream().flatMap(claim -> sentences.of(claim).stream()).toList(),
        all(claims, Claim.NotSought.class).map(caveats::of).toList(),
        byColumn,
        variables.map(found -> scatter(curves, found.formula())).orElse(List.of()),
        caveats.method(samples));
  }

  private static <T extends Claim> Stream<T> all(List<Claim> claims, Class<T> type) {
    return claims.stream().filter(type::isInstance).map(type::cast);
  }

  /** A product is drawn by its logarithm to base 10. */
  private static List<Dependence> scatter(Curves curves, Formula formula) {
    List<Dependence> all = new ArrayList<>();
    for (Variable variable : formula.variables()) {
      double unit = variable.kind() == Variable.Kind.PRODUCT ? Math.log(10) : 1;
      all.add(
          curves.against(
              Sentences.title(variable),
              Vectors.map(Matrices.row(formula.values(), all.size()), value -> value / unit)));
    }
    return all;
  }
}
