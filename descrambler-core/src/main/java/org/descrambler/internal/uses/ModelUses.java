package org.descrambler.internal.uses;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.ColumnUse;
import org.descrambler.Dependence;
import org.descrambler.Interaction;
import org.descrambler.Picture;
import org.descrambler.Skipped;
import org.descrambler.Statement;
import org.descrambler.Variable;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.axes.Pooling;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.measure.Formula;
import org.descrambler.internal.uses.wording.Caveats;
import org.ejml.data.DMatrixRMaj;

/**
 * What a model uses.
 *
 * @param output the name of the one that was measured
 * @param response outputs x inputs
 * @param discrete the inputs that have no slope
 * @param weights by which the outputs count
 * @param scatter the output against each variable
 * @param method how it was measured, for people
 */
public record ModelUses(
    Table table,
    String output,
    Axis outputAxis,
    String quantity,
    DMatrixRMaj response,
    List<Integer> discrete,
    double[] weights,
    Importance importance,
    Optional<Formula> formula,
    List<Variable> leadingVariables,
    List<Interaction> interactions,
    List<Statement> findings,
    List<Skipped> skipped,
    List<Dependence> curves,
    List<Dependence> scatter,
    String method) {
  private static final int LEADING_FINDINGS = 4;
  private static final Set<Statement.Kind> CAVEATS =
      Set.of(
          Statement.Kind.SAMPLES,
          Statement.Kind.DOMINANCE,
          Statement.Kind.RANGE,
          Statement.Kind.COLLINEAR,
          Statement.Kind.RARE);

  /**
   * How much each input matters.
   *
   * @param columns the verdict on each column of a table
   * @param setAside the numbers of the rows that were left out of it
   */
  public record Importance(
      double[] shares, List<ColumnUse> columns, boolean onRanks, List<Long> setAside) {}

  /** Those of the findings, and then the one on what was not sought. */
  public List<String> sentences() {
    return Stream.concat(
            findings.stream().map(Statement::sentence), Caveats.sentence(skipped).stream())
        .toList();
  }

  /**
   * The sentences after the first few, but for those that limit what the others mean. What the
   * model ignores is always among the few.
   */
  public Set<String> details() {
    return findings.stream()
        .filter(finding -> !CAVEATS.contains(finding.kind()))
        .sorted(Comparator.comparing(finding -> finding.kind() != Statement.Kind.IGNORED))
        .skip(LEADING_FINDINGS)
        .map(Statement::sentence)
        .collect(Collectors.toSet());
  }

  /**
   * The cosine between the response and the picture of a layer that reads the input, whose rows
   * stand for the outputs. Columns count by the standard deviations of their inputs. Empty if the
   * picture has other axes.
   */
  public OptionalDouble agreement(Picture picture) {

    Axis rows = picture.rows();
    if (picture.spread().length != response.numCols
        || !discrete.isEmpty()
        || !picture.columns().labels().equals(table.axis().labels())) return OptionalDouble.empty();
    Pooling pooling = Pooling.of(outputAxis, rows.size());
    // Of more unordered outputs than neurons, the picture has some by name.
    List<String> names =
        IntStream.range(0, pooling.axis().size()).mapToObj(pooling.axis()::label).toList();
    int[] places =
        IntStream.range(0, rows.size())
            .map(i -> names.size() == rows.size() ? i : names.indexOf(rows.label(i)))
            .toArray();
    if (Arrays.stream(places).anyMatch(place -> place < 0)) return OptionalDouble.empty();
    List<double[]> columns =
        IntStream.range(0, response.numCols)
            .mapToObj(j -> pooling.apply(Matrices.column(response, j)))
            .toList();
    DMatrixRMaj slopes =
        Matrices.of(
            rows.size(),
            response.numCols,
            (i, j) -> columns.get(j)[places[i]] * table.deviations()[j]);
    DMatrixRMaj drawn =
        Matrices.of(
            rows.size(),
            response.numCols,
            (i, j) -> picture.weights().get(i, j) * picture.spread()[j]);
    return OptionalDouble.of(Vectors.cosine(slopes.data, drawn.data));
  }
}
