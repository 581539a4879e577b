package org.descrambler.internal.ensemble;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.equation.Absence;
import org.descrambler.internal.equation.EquationAnalysis;
import org.descrambler.internal.equation.ModelEquations;
import org.descrambler.internal.equation.Refit;
import org.descrambler.internal.expression.Interval;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.ScalarOutput;
import org.descrambler.internal.uses.rule.Dominance;
import org.ejml.data.DMatrixRMaj;

/**
 * For each output, one equation of the mean of the members that are not odd, and its constants
 * fitted to each member.
 *
 * @param missing why any output has none
 */
public record SharedEquations(List<Shared> found, List<String> missing) {
  /**
   * One of them.
   *
   * @param fits one for each member
   */
  public record Shared(
      ModelEquations.Entry mean, List<Spread> constants, List<Refit.Fitted> fits) {}

  /** A constant of the mean, and the range that holds those of all members that are not odd. */
  public record Spread(String name, double value, Interval range) {}

  static SharedEquations none(Absence why) {
    return new SharedEquations(List.of(), List.of(why.sentence()));
  }

  /** Takes the function of all members, and the places of those that are not odd. */
  static SharedEquations of(
      MeanFunction all, List<Integer> majority, EquationAnalysis.Options options) {
    MeanFunction mean = all.of(majority.stream().map(all.members()::get).toList());
    ModelEquations equations =
        EquationAnalysis.of(List.of(new EquationAnalysis.Subject(mean, Optional.empty())), options);
    List<String> missing = equations.absences().stream().map(Absence::sentence).toList();
    if (equations.entries().isEmpty()) return new SharedEquations(List.of(), missing);
    int[] rows = Dominance.rows(new Perturbations(mean, options.monitor())).counted();
    List<DMatrixRMaj> outputs =
        all.members().stream()
            .map(own -> own.predict(rows, ModelFunction.Change.NONE, all.probabilities()))
            .toList();
    List<String> names = ScalarOutput.of(mean).stream().map(ScalarOutput::name).toList();
    List<Shared> found = new ArrayList<>();
    for (ModelEquations.Entry entry : equations.entries()) {
      int output = names.indexOf(entry.found().output());
      Refit refit = entry.found().refit().get();
      List<Refit.Fitted> fits =
          Parallel.map(outputs, options.threads(), own -> refit.to(Matrices.column(own, output)));
      found.add(new Shared(entry, spreads(refit, majority.stream().map(fits::get).toList()), fits));
    }
    return new SharedEquations(found, missing);
  }

  private static List<Spread> spreads(Refit refit, List<Refit.Fitted> fits) {
    List<Spread> spreads = new ArrayList<>();
    for (Refit.Named constant : refit.constants()) {
      int place = spreads.size();
      DoubleSummaryStatistics ends =
          fits.stream()
              .map(fit -> fit.ranges().get(place))
              .flatMapToDouble(range -> DoubleStream.of(range.low(), range.high()))
              .summaryStatistics();
      spreads.add(
          new Spread(
              constant.name(), constant.value(), new Interval(ends.getMin(), ends.getMax())));
    }
    return spreads;
  }
}
