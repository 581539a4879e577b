package org.descrambler.internal.ensemble;

import java.util.List;
import org.descrambler.Axis;
import org.descrambler.internal.function.ModelFunction;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.internal.function.Table;
import org.descrambler.spi.Answer;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * The mean of some members, or one alone, as a function of the first one's samples.
 *
 * @param probabilities whether log-odds and log-probabilities are first turned into those
 */
record MeanFunction(Table samples, List<Member> members, boolean probabilities)
    implements ModelFunction {
  MeanFunction of(List<Member> others) {
    return new MeanFunction(samples, others, probabilities);
  }

  /** The member that says most about the outputs. */
  Member leading() {
    return members.stream()
        .filter(own -> own.function().output().hasClasses())
        .findFirst()
        .orElse(members.get(0));
  }

  List<String> names() {
    return leading().outputNames(probabilities);
  }

  /** It moves in steps if any member does. */
  @Override
  public OutputInfo output() {
    Answer answer =
        members.stream()
            .map(own -> own.function().output().answer())
            .filter(own -> own.kind() != Answer.Kind.CONTINUOUS)
            .findFirst()
            .orElse(leading().function().output().answer());
    return OutputInfo.ofValues(answer, List.of());
  }

  @Override
  public Axis outputAxis() {
    Axis own = leading().function().outputAxis();
    return own.isOrdered() ? own : Axis.labels(names());
  }

  @Override
  public int outputSize() {
    ModelFunction own = leading().function();
    return own.output().hasClasses() ? names().size() : own.outputSize();
  }

  @Override
  public DMatrixRMaj predict(int[] rows, Change change) {
    DMatrixRMaj sum = members.get(0).predict(rows, change, probabilities);
    for (Member member : members.subList(1, members.size()))
      CommonOps_DDRM.addEquals(sum, member.predict(rows, change, probabilities));
    CommonOps_DDRM.divide(sum, members.size());
    return sum;
  }

  @Override
  public RunBudget budget() {
    return new RunBudget(members.stream().mapToDouble(own -> own.function().budget().cost()).sum());
  }
}
