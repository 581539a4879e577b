package org.descrambler.internal.analyse;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Explanation;
import org.descrambler.data.internal.Flags;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.batches.OtherRows;
import org.descrambler.internal.batches.RowNumbers;
import org.descrambler.internal.evaluate.MaskReader;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.evaluate.NetworkFunction;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.shapley.Attribution;
import org.descrambler.internal.shapley.ExplainedRows;
import org.descrambler.internal.shapley.Shapley;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.support.Messages;

/** Runs a model for the Shapley values of rows, on sessions of its own. Thread-safe. */
public final class RowExplainer implements AutoCloseable {
  /** A model of fewer multiplications gets a session for each thread; a larger one shares one. */
  private static final double SMALL_MODEL = 1e6;

  private static final int MOST_ROWS = 256;
  private static final int MOST_VALUES = 1 << 20;

  private final Job job;
  private final SampleSummary summary;
  private final NetworkFunction function;
  private final Shapley shapley;
  private final List<ModelEvaluator> workers;
  private boolean closed;

  /** The outcome's model must be in use during this call. */
  public RowExplainer(RunOutcome outcome) {
    job = outcome.job();
    summary = outcome.summary();
    if (summary.samples() == 1) throw Messages.oneSample();
    try {
      function = outcome.function();
      shapley = new Shapley(function);
    } catch (InputException e) {
      throw new InputException(
          "The model's predictions cannot be explained, since %s. Leave out %s.",
          Obstacle.of(e, job::note).clause, Flags.ROWS, e);
    }
    int threads = job.settings().threads;
    int count = job.network().concurrent() && function.budget().cost() < SMALL_MODEL ? threads : 1;
    workers =
        Stream.generate(() -> new ModelEvaluator(job.untapped(threads / count)))
            .limit(count)
            .toList();
    workers.forEach(ModelEvaluator::hold);
  }

  /** Explains the rows that a run's settings choose. Takes those of its own samples, by number. */
  public static ExplainedRows ofRun(RunOutcome outcome, Map<Long, Batch> chosen) {
    Settings settings = outcome.job().settings();
    try (RowExplainer explainer = new RowExplainer(outcome)) {
      ExplainedRows found = new ExplainedRows(explainer.shapley);
      for (long number : settings.rowNumbers)
        explainer.add(
            outcome.summary().source().description(),
            i -> number,
            requireNonNull(chosen.get(number)),
            found);
      for (SampleSource rows : settings.rows) explainer.explain(rows, name(rows, outcome), found);
      return found;
    }
  }

  /** A file goes by its path if its name is also that of other rows. */
  private static String name(SampleSource rows, RunOutcome outcome) {
    Settings settings = outcome.job().settings();
    boolean shared =
        Stream.concat(
                    settings.rows.stream().map(SampleSource::description),
                    settings.rowNumbers.stream()
                        .limit(1)
                        .map(any -> outcome.summary().source().description()))
                .filter(rows.description()::equals)
                .count()
            > 1;
    return shared && rows.files().size() == 1 ? rows.files().get(0).toString() : rows.description();
  }

  public Shapley shapley() {
    return shapley;
  }

  /** Takes the values of the columns. */
  public synchronized List<Explanation> explain(double[] values) {
    requireOpen();
    if (!function.isOfColumnsAlone())
      throw new InputException(
          "The model takes more than columns, such as tokens or a mask. Pass the row as a SampleSource.");
    List<Attribution> found =
        shapley.explain(new Shapley.Row(1, values, function.in(workers.get(0)), 0));
    if (!found.stream().allMatch(Attribution::isFinite))
      throw new InputException(
          "The model is not finite on the row, or on its mixtures with the background. Check the row's values.");
    return found.stream().map(each -> shapley.describe(each, "")).toList();
  }

  /** Reads the rows in batches, and adds what it finds. */
  public synchronized void explain(SampleSource samples, String name, ExplainedRows found) {
    requireOpen();
    int most = Math.max(workers.size(), Math.min(MOST_ROWS, MOST_VALUES / shapley.table().width()));
    try (MaskReader masks = MaskReader.of(job);
        SampleSource.Cursor cursor =
            OtherRows.open(samples, job.network().inputs(), summary.headers())) {
      cursor.notes().forEach(job::note);
      cursor.reading().ifPresent(job::note);
      if (!cursor.columns().isEmpty() && summary.headers().first().isEmpty())
        job.note(
            "The samples have no header, so the columns of %s were taken in their order, whatever their names."
                .formatted(name));
      RowNumbers numbers = new RowNumbers(cursor.dropped());
      long done = 0;
      for (Batch batch = cursor.next(workers.size(), 0);
          batch != null;
          batch = cursor.next(most, 0)) {
        job.settings().monitor.step("Explaining rows", done, cursor.total().orElse(-1));
        long first = done + 1;
        add(name, i -> numbers.of(first + i), masks.apply(batch), found);
        done += batch.rows();
      }
    }
  }

  private void add(String source, IntToLongFunction number, Batch batch, ExplainedRows found) {
    NetworkFunction ofRows = function.of(batch);
    List<NetworkFunction> each = workers.stream().map(ofRows::in).toList();
    List<Shapley.Row> rows =
        IntStream.range(0, batch.rows())
            .mapToObj(
                i ->
                    new Shapley.Row(
                        number.applyAsLong(i),
                        Matrices.row(ofRows.samples().values(), i),
                        each.get(i % each.size()),
                        i))
            .toList();
    List<List<List<Attribution>>> byWorker =
        Parallel.map(
            each,
            each.size(),
            own ->
                rows.stream()
                    .filter(row -> row.function().equals(own))
                    .map(this::explain)
                    .toList());
    found.add(
        source,
        rows,
        IntStream.range(0, rows.size())
            .mapToObj(i -> byWorker.get(i % each.size()).get(i / each.size()))
            .toList());
  }

  private List<Attribution> explain(Shapley.Row row) {
    if (job.settings().monitor.cancelled())
      throw new CancellationException("Cancelled while explaining rows");
    return shapley.explain(row);
  }

  private void requireOpen() {
    if (closed) throw new IllegalStateException("The explainer is closed. Open another.");
  }

  @Override
  public synchronized void close() {
    if (!closed) workers.forEach(ModelEvaluator::release);
    closed = true;
  }
}
