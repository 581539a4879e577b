package org.descrambler.internal.save;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.descrambler.ReportLevel;
import org.descrambler.Validation;
import org.descrambler.analysis.Analysis;
import org.descrambler.data.Npy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.algebra.ParallelStage;
import org.descrambler.internal.analyse.AnalysedTap;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.spi.Tensor;

/** The arrays in each tap's folder. */
public final class TapFiles {
  private TapFiles() {}

  public static void write(RunOutcome outcome, Path root) {
    Settings settings = outcome.job().settings();
    Job job = outcome.job();
    int threads =
        settings.control ? job.memory().testedAtOnce(job.network()) : job.memory().threads();
    new ParallelStage(settings.control ? "Testing" : "Writing", settings.monitor, threads)
        .map(outcome.taps(), tap -> tap.solved().tap(), tap -> write(tap, root, job));
    for (AnalysedTap tap : outcome.taps())
      tap.untested()
          .ifPresent(
              why ->
                  settings.monitor.note(
                      "No intervention could run at %s: %s.".formatted(tap.solved().tap(), why)));
  }

  /** The interventions run here, and not on the threads that draw. */
  private static Optional<String> write(AnalysedTap tap, Path root, Job job) {
    Settings settings = job.settings();
    boolean alone = job.plan().sites().size() == 1 && job.network().concurrent();
    try {
      Path folder = Files.createDirectory(root.resolve(tap.solved().site().directory()));
      Npy.write(tap.solved().p(), folder.resolve("P.npy"));
      Npy.write(tap.solved().weights().descrambled().get(), folder.resolve("weights.npy"));
      if (settings.report != ReportLevel.FULL) return tap.untested();
      Map<String, Tensor> arrays = new LinkedHashMap<>();
      Optional<String> untested =
          Parallel.beside(
              alone && settings.threads > 1,
              tap::untested,
              () -> arrays.putAll(analyses(tap, alone ? settings.threads : 1)));
      for (Map.Entry<String, Tensor> array : arrays.entrySet())
        Npy.write(array.getValue(), folder.resolve(array.getKey() + ".npy"));
      return untested;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static Map<String, Tensor> analyses(AnalysedTap tap, int threads) {
    Map<String, Analysis> variants = new LinkedHashMap<>(Map.of("", tap.descrambled()));
    tap.control().ifPresent(analysis -> variants.put("-control", analysis));
    tap.bothSides().ifPresent(analysis -> variants.put("-both-sides", analysis));
    Iterator<Map<String, Tensor>> computed =
        Parallel.map(List.copyOf(variants.values()), threads, Analysis::arrays).iterator();
    Map<String, Tensor> arrays = new LinkedHashMap<>();
    variants.forEach(
        (ending, analysis) -> {
          if (!ending.isEmpty())
            arrays.put("weights" + ending, Matrices.tensor(analysis.weights()));
          computed.next().forEach((name, array) -> arrays.put(name + ending, array));
        });
    arrays.put("picture", Matrices.tensor(tap.picture().weights()));
    arrays.put("weights-raw", Matrices.tensor(tap.raw().weights()));
    SolvedTap solved = tap.solved();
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
