package org.descrambler.internal.export;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import org.descrambler.Equivalence;
import org.descrambler.Export;
import org.descrambler.ReducedModel;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.files.StagedOutput;
import org.jspecify.annotations.Nullable;

/**
 * Writes a result's models and checks them. An equivalent export with the checksum of one that was
 * checked before keeps its verdict. Thread-safe.
 */
public final class ModelExporter {
  private final RunOutcome outcome;
  private final @Nullable ReducedExporter reducer;
  private final Map<Long, Equivalence> verdicts = new ConcurrentHashMap<>();
  private final Supplier<List<String>> notes;
  private volatile Optional<ReducedModel> reduced = Optional.empty();

  /** Takes what writes the reduced model, if there is one. */
  public ModelExporter(RunOutcome outcome, @Nullable ReducedExporter reducer) {
    this.outcome = outcome;
    this.reducer = reducer;
    notes =
        new Lazy<>(
            () ->
                outcome.taps().isEmpty()
                    ? List.of()
                    : ModelRewriter.notes(outcome.job(), outcome.solved()));
  }

  /** What can be told of the equivalent export without writing it. */
  public List<String> notes() {
    return notes.get();
  }

  /** Takes a folder that has no files yet, and the provenance to embed. */
  public Export write(Path folder, String provenance) {
    try {
      ModelRewriter.Rewritten written =
          ModelRewriter.write(outcome.job(), outcome.solved(), provenance, folder);
      long checksum = checksum(folder);
      Equivalence verdict = verdicts.get(checksum);
      if (verdict == null)
        verdict = EquivalenceCheck.check(outcome.job(), written, outcome.summary());
      verdicts.put(checksum, verdict);
      return new Export(
          folder, written.model(), Optional.empty(), verdict, written.signals(), written.notes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Writes and scores the reduced model, if there is one. */
  public Optional<ReducedModel> writeReduced(Path folder, Supplier<String> provenance)
      throws IOException {
    if (reducer != null) reduced = Optional.of(reducer.write(folder, provenance.get()));
    return reduced;
  }

  /**
   * The reduced model as it was last written; or if it has not been, as a temporary file gives it.
   */
  public Optional<ReducedModel> reduced(Supplier<String> provenance) {
    if (reducer == null || reduced.isPresent()) return reduced;
    return StagedOutput.scratch(staging -> writeReduced(staging.folder(), provenance));
  }

  /** That of the model and its companion files. */
  private static long checksum(Path folder) throws IOException {
    CRC32C sum = new CRC32C();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.filter(Files::isRegularFile).sorted().toList())
        try (InputStream in = new CheckedInputStream(Files.newInputStream(file), sum)) {
          in.transferTo(OutputStream.nullOutputStream());
        }
    }
    return sum.getValue();
  }
}
