package org.descrambler.internal.shapley;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.Explanation;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.SpillStore;
import org.ejml.data.DMatrixRMaj;

/**
 * The rows that a run has explained. The first stay in the heap, and the others in a temporary
 * file. Only the run adds to it.
 */
public final class ExplainedRows {
  /** So many contributions are listed in result.json, which must stay small enough to open. */
  private static final int MOST_LISTED = 100_000;

  /** So many rows keep their values, and get a figure and a sentence each. */
  public static final int FEW = 6;

  private record Chunk(String source, Supplier<DMatrixRMaj> packed) {}

  /** One of the first rows, with the first of its numbers. */
  public record Shown(Explanation explanation, double[] values, Optional<String> predicted) {
    String sentences() {
      return explanation + predicted.map(" "::concat).orElse("");
    }
  }

  private final Shapley shapley;
  private final List<Explanation> listed = new ArrayList<>();
  private final List<Shown> shown = new ArrayList<>();
  private final List<Chunk> others = new ArrayList<>();
  private final SpillStore store = new SpillStore(true);
  private final RowSummary summary;

  public ExplainedRows(Shapley shapley) {
    this.shapley = shapley;
    summary = new RowSummary(shapley);
  }

  /** Takes some rows of one source, and what was found for each. */
  public void add(String source, List<Shapley.Row> rows, List<List<Attribution>> found) {
    List<double[]> spilt = new ArrayList<>();
    for (int i = 0; i < rows.size(); i++) {
      List<Attribution> own = found.get(i);
      if (!summary.add(source, rows.get(i), own)) continue;
      if (shown.size() < FEW)
        shown.add(
            new Shown(
                shapley.describe(own.get(0), source),
                rows.get(i).values(),
                shapley.predicted(rows.get(i))));
      boolean fits =
          (long) (listed.size() + own.size()) * shapley.background().players().count()
              <= MOST_LISTED;
      for (Attribution each : own) {
        if (fits) listed.add(shapley.describe(each, source));
        else spilt.add(each.packed());
      }
    }
    if (!spilt.isEmpty())
      others.add(new Chunk(source, store.put(new DMatrixRMaj(spilt.toArray(double[][]::new)))));
  }

  /** The first ones. */
  public List<Explanation> listed() {
    return Collections.unmodifiableList(listed);
  }

  public List<Shown> shown() {
    return Collections.unmodifiableList(shown);
  }

  /** Reads all, in their order. */
  public void forEach(Consumer<Explanation> reader) {
    listed.forEach(reader);
    for (Chunk chunk : others) {
      DMatrixRMaj packed = chunk.packed().get();
      for (int i = 0; i < packed.numRows; i++)
        reader.accept(
            shapley.describe(Attribution.unpacked(Matrices.row(packed, i)), chunk.source()));
    }
  }

  /** How many rows were explained. */
  public long count() {
    return summary.count();
  }

  public Shapley shapley() {
    return shapley;
  }

  /** One for each of a few rows, or else a summary; then the method, and any warnings. */
  public List<String> sentences() {
    Stream<String> findings =
        count() <= FEW ? shown.stream().map(Shown::sentences) : summary.leading().stream();
    return Stream.of(findings, Stream.of(summary.method()), summary.warnings().stream())
        .flatMap(some -> some)
        .toList();
  }
}
