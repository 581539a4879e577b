package org.descrambler.internal.ensemble;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.descrambler.ColumnUse;
import org.descrambler.Dependence;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.equation.Absence;
import org.descrambler.internal.equation.EquationAnalysis;
import org.descrambler.internal.function.Perturbations;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Curves;
import org.descrambler.internal.uses.measure.Rows;
import org.descrambler.internal.uses.rule.Dominance;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Monitor;
import org.ejml.data.DMatrixRMaj;

/** Asks several models the same questions. */
public final class EnsembleAnalysis {
  private static final int MOST_CURVES = 6;
  private static final int MOST_RESPONSES = 3;
  private static final int MOST_ROWS = 5;

  private final Table table;
  private final List<Member> members;
  private final MeanFunction all;
  private final Rows rows;
  private final List<Perturbations> each;
  private final Answers answers;
  private final Majority majority;

  /** Classifiers are compared by their probabilities, since large log-odds all mean the same. */
  private EnsembleAnalysis(List<Member.Given> given, Monitor monitor) {
    table = given.get(0).function().samples();
    members = given.stream().map(own -> new Member(own, given.get(0))).toList();
    all = new MeanFunction(table, members, true);
    Limits.checkMemory(
        "Comparing these models",
        3L * Double.BYTES * members.size() * table.rows() * all.names().size());
    each = members.stream().map(own -> new Perturbations(all.of(List.of(own)), monitor)).toList();
    rows = Dominance.rows(new Perturbations(all, monitor));
    answers = new Answers(each.stream().map(Perturbations::baseline).toList(), rows);
    majority = Majority.of(answers);
  }

  /**
   * Runs them all on the first one's samples.
   *
   * @param search how to seek their equation; empty if noise stood in for the samples
   * @throws org.descrambler.spi.InputException if they have other columns or outputs
   */
  public static EnsembleFindings of(
      List<Member.Given> given, Optional<EquationAnalysis.Options> search, Monitor monitor) {
    return new EnsembleAnalysis(given, monitor).findings(search);
  }

  private EnsembleFindings findings(Optional<EquationAnalysis.Options> search) {
    double[] ranges = answers.ranges(majority.members());
    List<EnsembleFindings.Row> differing =
        Arrays.stream(Matrices.fallingOrder(ranges))
            .limit(MOST_ROWS)
            .filter(row -> ranges[row] > 0)
            .mapToObj(this::row)
            .toList();
    int[] counted = answers.rows();
    int typical = counted[Matrices.risingOrder(Matrices.pick(ranges, counted))[counted.length / 2]];
    SharedEquations equations =
        search
            .map(this::equations)
            .orElseGet(() -> SharedEquations.none(Absence.Reason.NO_DATA.ofModel()));
    EnsembleSentences sentences = new EnsembleSentences(all, answers, majority);
    return new EnsembleFindings(
        table,
        all.outputAxis(),
        all.names(),
        IntStream.range(0, members.size()).mapToObj(this::standing).toList(),
        curves(),
        responses(),
        differing,
        row(typical),
        equations,
        sentences.of(search.isPresent() ? differing : List.of(), equations));
  }

  private SharedEquations equations(EquationAnalysis.Options options) {
    if (options.effort() == 0) return SharedEquations.none(Absence.Reason.NO_EFFORT.ofModel());
    boolean logarithmic = members.stream().allMatch(Member::isLogarithmic);
    return SharedEquations.of(
        new MeanFunction(table, members, !logarithmic), majority.members(), options);
  }

  private EnsembleFindings.Standing standing(int member) {
    List<Integer> others = majority.members().stream().filter(other -> other != member).toList();
    return new EnsembleFindings.Standing(
        members.get(member).name(),
        !majority.members().contains(member),
        answers.rSquared(member, others),
        members.get(member).importance());
  }

  private EnsembleFindings.Row row(int row) {
    return new EnsembleFindings.Row(table.origin().numbers()[row], answers.of(row));
  }

  /** The partial dependence on each column that matters most to any member. */
  private List<EnsembleFindings.Curve> curves() {
    if (!table.isTabular()) return List.of();
    double[] most =
        Vectors.of(
            table.width(),
            j -> members.stream().mapToDouble(own -> own.importance()[j]).max().orElseThrow());
    IntPredicate ignored =
        j ->
            members.stream()
                .allMatch(
                    own ->
                        own.use(j)
                            .filter(use -> use.verdict() == ColumnUse.Verdict.IGNORED)
                            .isPresent());
    return Arrays.stream(Matrices.fallingOrder(most))
        .filter(j -> table.deviations()[j] > 0 && !ignored.test(j))
        .limit(MOST_CURVES)
        .mapToObj(this::curve)
        .toList();
  }

  /** Of several outputs, the one that the column moves most. All members get the same samples. */
  private EnsembleFindings.Curve curve(int column) {
    Curves mean = new Curves(rows.typical());
    int output = mean.mostMoved(column);
    Map<String, double[]> byMember = new LinkedHashMap<>();
    for (int k = 0; k < members.size(); k++) {
      Curves own = new Curves(each.get(k).on(answers.rows(), rows.typical().isOnRanks()));
      byMember.put(members.get(k).name(), own.centre(column, output, mean.samples()));
    }
    String centre = rows.typical().isOnRanks() ? "median " : "mean ";
    return new EnsembleFindings.Curve(
        centre + all.names().get(output), mean.along(column, byMember));
  }

  /**
   * For the outputs that vary most. Slopes on unlike scales, or of step functions, do not compare.
   */
  private List<EnsembleFindings.Curve> responses() {
    int[] sloped =
        IntStream.range(0, table.width())
            .filter(j -> members.stream().allMatch(own -> own.hasSlope(j)))
            .toArray();
    if (sloped.length == 0 || members.stream().map(Member::isLogarithmic).distinct().count() > 1)
      return List.of();
    boolean ordered = table.axis().isOrdered();
    double[] places = Vectors.of(sloped.length, k -> ordered ? table.axis().at(sloped[k]) : k);
    List<String> names =
        ordered ? List.of() : Arrays.stream(sloped).mapToObj(j -> table.column(j).name()).toList();
    List<DMatrixRMaj> slopes = members.stream().map(Member::slopes).toList();
    List<String> outputs = all.leading().outputNames(false);
    List<EnsembleFindings.Curve> responses = new ArrayList<>();
    int most = all.outputAxis().isOrdered() ? 1 : MOST_RESPONSES;
    for (int output :
        Arrays.stream(Matrices.fallingOrder(rows.typical().deviations()))
            .limit(most)
            .sorted()
            .toArray()) {
      Map<String, double[]> byMember = new LinkedHashMap<>();
      for (DMatrixRMaj own : slopes)
        byMember.put(
            members.get(byMember.size()).name(),
            Vectors.of(
                sloped.length,
                k -> own.get(sloped[k], output) * (ordered ? 1 : table.deviations()[sloped[k]])));
      responses.add(
          new EnsembleFindings.Curve(
              outputs.get(output), new Dependence(table.axis().name(), places, names, byMember)));
    }
    return responses;
  }
}
