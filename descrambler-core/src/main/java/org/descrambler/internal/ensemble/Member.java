package org.descrambler.internal.ensemble;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.ColumnUse;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.ScalarOutput;
import org.descrambler.internal.uses.ModelUses;
import org.descrambler.spi.InputException;
import org.ejml.data.DMatrixRMaj;

/** One of the compared models, seen through the columns of the first. */
public final class Member {
  private static final int MOST_NAMED = 6;

  /** A model as its own run saw it. */
  public record Given(String name, ModelFunction function, ModelUses uses) {}

  private final Given given;
  private final ColumnMap columns;
  private final List<ScalarOutput> outputs;

  /**
   * @throws InputException if it has other columns or outputs than the first
   */
  Member(Given given, Given first) {
    this.given = given;
    columns = ColumnMap.of(first, given);
    outputs = ScalarOutput.of(given.function());
    if (!areAlike(given.function(), first.function()))
      throw new InputException(
          "%s gives %s, but %s gives %s. Compare models of the same outputs.",
          first.name(), describe(first.function()), given.name(), describe(given.function()));
  }

  /** A single value between 0 and 1 may be the probability of the second of two classes. */
  private static boolean areAlike(ModelFunction one, ModelFunction other) {
    OutputInfo ours = one.output();
    OutputInfo theirs = other.output();
    if (ScalarOutput.of(one).size() != ScalarOutput.of(other).size()) return false;
    if ((ours.kind() == OutputInfo.Kind.SCORE) != (theirs.kind() == OutputInfo.Kind.SCORE))
      return false;
    if (ours.hasClasses() != theirs.hasClasses())
      return ours.kind() == OutputInfo.Kind.FRACTION || theirs.kind() == OutputInfo.Kind.FRACTION;
    if (!ours.hasClasses()) return one.outputSize() == other.outputSize();
    return areAlike(ours.labels(), theirs.labels())
        && areAlike(ours.answer().labels(), theirs.answer().labels());
  }

  /** A model that was trained on numbered classes does not know their names. */
  private static boolean areAlike(List<String> ours, List<String> theirs) {
    return ours.isEmpty()
        || theirs.isEmpty()
        || ours.equals(theirs)
        || OutputInfo.areIntegers(ours) != OutputInfo.areIntegers(theirs);
  }

  private static String describe(ModelFunction function) {
    OutputInfo output = function.output();
    if (!output.hasClasses()) return LogEntry.count(function.outputSize(), "value");
    List<String> own = output.answer().labels();
    return "%s the classes %s"
        .formatted(
            output.kind() == OutputInfo.Kind.SCORE ? "margins of" : "probabilities of",
            LogEntry.list(own.isEmpty() ? output.classes(function.outputAxis()) : own, MOST_NAMED));
  }

  public String name() {
    return given.name();
  }

  ModelFunction function() {
    return given.function();
  }

  /** Whether its values are log-odds or log-probabilities. */
  boolean isLogarithmic() {
    OutputInfo.Kind kind = function().output().kind();
    return kind == OutputInfo.Kind.LOGIT || kind == OutputInfo.Kind.FRACTION;
  }

  /** What its values are called; or their probabilities, if it has any and those are wanted. */
  List<String> outputNames(boolean probabilities) {
    OutputInfo info = function().output();
    return outputs.stream()
        .map(ScalarOutput::name)
        .map(
            name ->
                probabilities && isLogarithmic()
                    ? name.replaceFirst("^.*? of ", info.hasClasses() ? "probability of " : "")
                    : name)
        .toList();
  }

  /** As {@link ModelFunction#predict}, with a column for each {@link ScalarOutput}. */
  DMatrixRMaj predict(int[] samples, ModelFunction.Change change, boolean probabilities) {
    DMatrixRMaj values = scalars(columns.predict(function(), samples, change));
    if (!probabilities || !isLogarithmic()) return values;
    for (int i = 0; i < values.numRows; i++) {
      double[] row = Matrices.row(values, i);
      double[] shares = row.length == 1 ? Vectors.map(row, Vectors::sigmoid) : Vectors.softmax(row);
      System.arraycopy(shares, 0, values.data, i * row.length, row.length);
    }
    return values;
  }

  private DMatrixRMaj scalars(DMatrixRMaj values) {
    return Matrices.of(values.numRows, outputs.size(), (i, o) -> outputs.get(o).in(values, i));
  }

  /** Each column's share of the importance. */
  public double[] importance() {
    double[] own = given.uses().importance().shares();
    return Vectors.of(own.length, j -> own[columns.place(j)]);
  }

  /** The verdict on a column, if the model's inputs are a table. */
  Optional<ColumnUse> use(int column) {
    List<ColumnUse> all = given.uses().importance().columns();
    return all.isEmpty() ? Optional.empty() : Optional.of(all.get(columns.place(column)));
  }

  boolean hasSlope(int column) {
    return !given.uses().discrete().contains(columns.place(column));
  }

  /** Its mean slopes, columns x outputs. */
  DMatrixRMaj slopes() {
    DMatrixRMaj own = scalars(Matrices.transpose(given.uses().response()));
    return Matrices.rows(own, IntStream.range(0, own.numRows).map(columns::place).toArray());
  }
}
