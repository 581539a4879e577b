package org.descrambler.internal.analyse;

import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.ReportLevel;
import org.descrambler.Validation;
import org.descrambler.analysis.Analysis;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.spi.Tensor;

/** The arrays that describe a tap, by the names of their files. */
public final class TapArrays {
  private TapArrays() {}

  public static Map<String, Tensor> of(AnalysedTap tap, ReportLevel level, int threads) {
    SolvedTap solved = tap.solved();
    Map<String, Tensor> arrays = new LinkedHashMap<>();
    arrays.put("P", Matrices.tensor(solved.p()));
    arrays.put("weights", Matrices.tensor(solved.weights().descrambled().get()));
    if (level != ReportLevel.FULL) return arrays;
    Map<String, Analysis> variants = new LinkedHashMap<>(Map.of("", tap.descrambled()));
    tap.control().ifPresent(analysis -> variants.put("-control", analysis));
    tap.bothSides().ifPresent(analysis -> variants.put("-both-sides", analysis));
    Iterator<Map<String, Tensor>> computed =
        Parallel.map(List.copyOf(variants.values()), threads, Analysis::arrays).iterator();
    variants.forEach(
        (ending, analysis) -> {
          arrays.put("weights" + ending, Matrices.tensor(analysis.weights()));
          computed.next().forEach((name, array) -> arrays.put(name + ending, array));
        });
    arrays.put("picture", Matrices.tensor(tap.picture().weights()));
    arrays.put("weights-raw", Matrices.tensor(tap.raw().weights()));
    if (solved.signals().count() > 0) {
      arrays.put("signals", Matrices.tensor(solved.examples()));
      arrays.put("signals-raw", Matrices.tensor(solved.signals().examples()));
    }
    Validation halves = solved.checks().validation();
    if (halves != null && halves.stability().length > 0)
      arrays.put("stability", Matrices.tensor(halves.stability()));
    return arrays;
  }
}
