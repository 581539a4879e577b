package org.descrambler.internal.export;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.DoubleStream;
import org.descrambler.Cost;
import org.descrambler.ReducedModel;
import org.descrambler.Task;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.evaluate.OutputLoss;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.internal.gather.ScoreAccumulator;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.reduce.Factoring;
import org.descrambler.internal.schema.PassSchema;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.support.Names;

/** Writes a reduced model, reloads it, and scores it on the held-out samples. */
public final class ReducedExporter {
  /**
   * Two factors round differently from their product, so the written model may lose this much more
   * than is allowed.
   */
  private static final double ROUNDING = 1.01;

  private final Job job;
  private final Factoring factoring;
  private final PassSchema schema;

  /** Takes how the targets are scored. */
  public ReducedExporter(Job job, Factoring factoring, PassSchema schema) {
    this.job = job;
    this.factoring = factoring;
    this.schema = schema;
  }

  /** Leaves the model in the folder. */
  public ReducedModel write(Path folder, String provenance) throws IOException {
    job.settings().monitor.step("Writing the reduced model", 0, -1);
    Network original = job.network();
    Path file = folder.resolve(ModelRewriter.fileName(original, "reduced"));
    original
        .writer(Job.REDUCED)
        .write(factoring.edits(), provenance, file)
        .notes()
        .forEach(note -> job.settings().monitor.note("Of the reduced model: " + note));
    Network reduced = original.reader().read(file, null);
    Map<String, Integer> ranks = new LinkedHashMap<>();
    factoring.edits().forEach(edit -> ranks.put(edit.layer(), edit.weights().numCols));
    return new ReducedModel(
        Names.of(file),
        scores(reduced),
        size(reduced),
        size(original),
        Collections.unmodifiableMap(ranks));
  }

  private ReducedModel.Scores scores(Network reduced) {
    OutputLoss loss = OutputLoss.of(factoring.baseline(), reduced, job.settings().threads);
    double rSquared = loss.closeness().rSquared();
    double keep = job.settings().keep.orElseThrow();
    if (!(loss.worst() <= ROUNDING * (1 - keep)))
      throw new InputException(
          "Once written, the reduced model keeps only R² %s, as happens where the output hardly varies beyond rounding. Nothing was written. Ask for less than %s, or for no reduced model.",
          Decimals.rSquared(1 - loss.worst()), keep);
    return new ReducedModel.Scores(
        factoring.baseline().samples(),
        rSquared,
        loss.standardError(),
        DoubleStream.of(loss.closeness().agreement()).filter(Double::isFinite).findFirst(),
        task(reduced),
        task(job.network()));
  }

  private Optional<Task> task(Network network) {
    return ScoreAccumulator.task(network, schema, factoring.heldOut(), job.settings().threads);
  }

  private static ReducedModel.Size size(Network network) throws IOException {
    Cost cost = ModelRewriter.cost(network, 0);
    return new ReducedModel.Size(cost.parameters(), cost.multiplications(), bytes(network));
  }

  /** A model in memory is written as it is, to be measured. */
  private static long bytes(Network network) throws IOException {
    if (network.files().isEmpty())
      return StagedOutput.scratch(
          staging -> {
            Path file = staging.folder().resolve("model." + network.extension());
            network.writer(Job.REDUCED).write(List.of(), "{}", file);
            return Files.size(file);
          });
    long bytes = 0;
    for (Path file : network.files()) if (Files.isRegularFile(file)) bytes += Files.size(file);
    return bytes;
  }
}
