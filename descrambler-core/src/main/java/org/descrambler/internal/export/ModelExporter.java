package org.descrambler.internal.export;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import org.descrambler.Equivalence;
import org.descrambler.Export;
import org.descrambler.internal.analyse.RunOutcome;

/**
 * Writes a result's model and checks it. Files with the same checksum as some that were checked
 * before keep their verdict. Thread-safe.
 */
public final class ModelExporter {
  private final RunOutcome outcome;
  private final Map<Long, Equivalence> verdicts = new ConcurrentHashMap<>();

  public ModelExporter(RunOutcome outcome) {
    this.outcome = outcome;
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
