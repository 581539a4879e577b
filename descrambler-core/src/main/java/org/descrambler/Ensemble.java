package org.descrambler;

import java.util.ArrayList;
import java.util.List;
import org.descrambler.internal.ensemble.EnsembleFindings;
import org.descrambler.internal.ensemble.SharedEquations;
import org.ejml.data.DMatrixRMaj;

/**
 * How far several models of one task agree, found by running them on the same rows. Classifiers are
 * compared by their probabilities. Arrays are returned as copies.
 */
public final class Ensemble {
  /**
   * One of the models.
   *
   * @param odd whether most of the models lie close together, and this one far from each of them
   * @param agreement R² between its outputs and the mean of the others that are not odd
   * @param importance each of the {@link Ensemble#inputs}' share of what moves its output
   */
  public record Member(String name, boolean odd, double agreement, double[] importance) {}

  /**
   * A curve of each member.
   *
   * @param byMember its outputs have the members' names
   */
  public record Curves(String quantity, Dependence byMember) {}

  /**
   * The members' answers to one sample.
   *
   * @param number from 1; or 0 if that is not known
   * @param answers members x {@link Ensemble#outputs}
   */
  public record Row(long number, DMatrixRMaj answers) {}

  /**
   * A number in a {@link SharedEquation}, with its sign. From low to high is the smallest range
   * that holds, for each member that is not odd, all values that at most double its squared error.
   *
   * @param name such as "exponent of a"
   * @param members its value for each member
   */
  public record Constant(
      String name, double value, double low, double high, List<Double> members) {}

  /**
   * A shared equation with one member's constants, and its R² against that member on the test rows.
   */
  public record Fit(String expression, double rSquared) {}

  /**
   * An equation of the mean of the members that are not odd, and the same fitted to each member.
   */
  public record SharedEquation(Equation mean, List<Constant> constants, List<Fit> members) {}

  private final EnsembleFindings found;

  Ensemble(EnsembleFindings found) {
    this.found = found;
  }

  public List<Member> members() {
    return found.members().stream()
        .map(own -> new Member(own.name(), own.odd(), own.agreement(), own.importance().clone()))
        .toList();
  }

  /** Which member is odd, if any; then what the others agree on, and what they do not. */
  public List<String> sentences() {
    return List.copyOf(found.sentences());
  }

  /** The name of each input, in the first member's order. */
  public List<String> inputs() {
    return found.table().names();
  }

  public Axis inputAxis() {
    return found.table().axis();
  }

  /** The name of each value that was compared. Two classes have one. */
  public List<String> outputs() {
    return found.outputs();
  }

  public Axis outputAxis() {
    return found.outputAxis();
  }

  /** For the leading columns of a table, each member's partial dependence. */
  public List<Curves> curves() {
    return copies(found.curves());
  }

  /**
   * For the outputs that vary most, each member's mean slope by each input that has one. Unless the
   * inputs are ordered, it is multiplied by the input's standard deviation.
   */
  public List<Curves> responses() {
    return copies(found.responses());
  }

  private static List<Curves> copies(List<EnsembleFindings.Curve> all) {
    return all.stream().map(own -> new Curves(own.quantity(), own.byMember().copy())).toList();
  }

  /** The samples on which the members that are not odd differ most, from the worst on. */
  public List<Row> differingRows() {
    return found.differing().stream().map(Ensemble::copy).toList();
  }

  /** The sample on which their difference is the median one. */
  public Row typicalRow() {
    return copy(found.typical());
  }

  private static Row copy(EnsembleFindings.Row row) {
    return new Row(row.number(), row.answers().copy());
  }

  /** One for each output that has one. The {@link #sentences} say why any is missing. */
  public List<SharedEquation> equations() {
    return found.equations().found().stream().map(Ensemble::equation).toList();
  }

  private static SharedEquation equation(SharedEquations.Shared shared) {
    List<Constant> constants = new ArrayList<>();
    for (SharedEquations.Spread own : shared.constants()) {
      List<Double> values =
          shared.fits().stream().map(fit -> fit.constants()[constants.size()]).toList();
      constants.add(
          new Constant(own.name(), own.value(), own.range().low(), own.range().high(), values));
    }
    return new SharedEquation(
        new Equation(shared.mean(), shared.mean().found().chosen(), "equation"),
        List.copyOf(constants),
        shared.fits().stream().map(fit -> new Fit(fit.expression(), fit.rSquared())).toList());
  }

  /** The sentences, one to a line. */
  @Override
  public String toString() {
    return String.join("\n", sentences());
  }
}
