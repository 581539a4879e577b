package org.descrambler.internal.gather;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.TreeSet;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Residuals;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.PeekableBatches;
import org.descrambler.internal.batches.RowNumbers;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.MemoryPlan;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.TapMoments;
import org.descrambler.spi.Batch;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tap;
import org.jspecify.annotations.Nullable;

/**
 * The one pass over the samples. Narrow layers get a worker per core, each with a single-threaded
 * runtime; wide ones get one worker, whose runtime and BLAS use all cores. Workers take batches in
 * turn, so that a repeated run gives the same bits.
 */
final class Pass {
  /**
   * What a pass gives.
   *
   * @param kept some of the samples, for the checks
   */
  record Outcome(
      long samples,
      Map<Tap, TapMoments> taps,
      List<Batch> kept,
      List<LabelledBatch> forReduction,
      PickedRows picked,
      @Nullable CrossMoments score,
      Optional<Residuals> residuals) {}

  /** A first, small batch shows how large the signals of one sample are. */
  private static final int FIRST_ROWS = 16;

  private static final int MOST_ROWS = 1024;
  private static final long BATCH_ELEMENTS = 1 << 22;

  /** Each worker has its own matrices, so together they must be small. */
  private static final int NARROW_ENTRIES = 1 << 21;

  private static final int MOST_WORKERS = 8;

  private final PeekableBatches batches;
  private final Monitor monitor;
  private final ReservoirSampler reservoir = new ReservoirSampler(ReservoirSampler.CHECKS);
  private final Optional<ReservoirSampler> forReduction;
  private final Optional<TableSampler> table;
  private final RowNumbers numbers;
  private final NonFiniteRows nonFinite = new NonFiniteRows();
  private final NavigableSet<Long> wanted;
  private final Map<Long, Batch> chosen = new ConcurrentHashMap<>();

  /**
   * The number of samples up to the end of the latest reservation, known once that has been read.
   */
  private CompletableFuture<Long> reached = CompletableFuture.completedFuture(0L);

  private int rows = FIRST_ROWS;
  private final AtomicLong done = new AtomicLong();
  private int turn;
  private boolean ended;

  private Pass(PeekableBatches batches, Job job) {
    Settings settings = job.settings();
    table = TableSampler.of(job, batches.headers(job.network().inputs().size()));
    this.batches = batches;
    numbers = new RowNumbers(batches.cursor.dropped());
    wanted = new TreeSet<>(settings.rowNumbers.stream().map(numbers::place).toList());
    monitor = settings.monitor;
    forReduction =
        settings.keep.isPresent()
            ? Optional.of(new ReservoirSampler(ReservoirSampler.REDUCTION))
            : Optional.empty();
  }

  /** With nothing to gather and no tests to make, only the first samples are read. */
  static Outcome run(Job job, PassSpec specs, PeekableBatches batches) {
    Pass pass = new Pass(batches, job);
    if (!specs.all().isEmpty() || specs.schema().metric() != null) {
      Outcome outcome = pass.accumulate(job.network(), specs, job.settings().threads);
      pass.nonFinite.note(job);
      return outcome;
    }
    boolean more = true;
    while (more) {
      more =
          (job.settings().control
                  || job.settings().asksTheModel()
                  || pass.forReduction.isPresent()
                  || !pass.reservoir.isFull())
              && pass.take(0, 1) != null;
      pass.rows = PeekableBatches.STEP;
    }
    return pass.outcome(Map.of(), List.of(), List.of());
  }

  private Outcome outcome(
      Map<Tap, TapMoments> taps, List<ScoreAccumulator> scorers, List<String> labels) {
    CrossMoments score = ScoreAccumulator.total(scorers);
    List<ResidualSampler> residuals =
        scorers.stream().filter(any -> score != null).map(scorer -> scorer.residuals).toList();
    return new Outcome(
        done.get(),
        taps,
        LabelledBatch.withoutTargets(reservoir.batches()),
        forReduction.map(ReservoirSampler::batches).orElse(List.of()),
        new PickedRows(
            table.flatMap(TableSampler::rows).map(found -> found.numbered(numbers)),
            numbers.of(reservoir.numbers()),
            Map.copyOf(chosen)),
        score,
        ResidualSampler.total(residuals, labels));
  }

  private static long entries(List<TapStatisticsSpec> specs) {
    return specs.stream().mapToLong(c -> (long) c.width() * c.width()).sum();
  }

  private int workers(Network network, List<TapStatisticsSpec> specs, int cores) {

    if (!network.concurrent()
        || batches.cursor.total().orElse(0) < 16L * MOST_ROWS
        || entries(specs) > NARROW_ENTRIES
        || specs.stream().anyMatch(spec -> !spec.spools().isEmpty())) return 1;
    // Each worker holds a few batches, so a small heap gets fewer workers.
    return Parallel.affordable(Math.min(cores, MOST_WORKERS), 8 * BATCH_ELEMENTS);
  }

  private Outcome accumulate(Network network, PassSpec specs, int cores) {
    int count = workers(network, specs.all(), cores);
    List<PassWorker> workers = new ArrayList<>();
    // A lone worker sums several wide taps side by side.
    int summing =
        count == 1 && specs.all().size() >= 2 * cores && entries(specs.all()) > NARROW_ENTRIES
            ? cores
            : 1;
    LinearAlgebra.Scope scope =
        count == cores || summing > 1 ? Backends.algebra().singleThreaded() : () -> {};
    try (scope) {
      for (int i = 0; i < count; i++)
        workers.add(new PassWorker(network, specs, cores / count, summing, nonFinite));
      Placed placed = take(0, 1);
      if (placed != null) {
        LabelledBatch first = placed.batch();
        long elements = workers.get(0).add(placed) + first.elements();
        rows =
            (int)
                Math.max(1, Math.min(MOST_ROWS, batchElements(network) * first.rows() / elements));
        Parallel.map(
            IntStream.range(0, count).boxed().toList(),
            count,
            slot -> work(workers.get(slot), slot, count));
      }
      Map<Tap, TapMoments> taps = new LinkedHashMap<>();
      workers.forEach(worker -> worker.addTo(taps));
      return outcome(
          taps,
          workers.stream().flatMap(worker -> Stream.ofNullable(worker.scorer)).toList(),
          specs.schema().output().map(OutputInfo::labels).orElse(List.of()));
    } finally {
      workers.forEach(PassWorker::close);
    }
  }

  /** A large model is read from memory for each batch, so its batches are larger too. */
  private static long batchElements(Network network) {
    long weights = MemoryPlan.denseWeights(network);
    return Math.max(BATCH_ELEMENTS, Math.min(4 * BATCH_ELEMENTS, weights));
  }

  private PassWorker work(PassWorker worker, int slot, int count) {
    try {
      for (Placed next = take(slot, count); next != null; next = take(slot, count))
        worker.add(next);
      return worker;
    } finally {
      end();
    }
  }

  private synchronized void end() {
    ended = true;
    notifyAll();
  }

  private @Nullable Placed take(int slot, int count) {
    Supplier<Placed> reserved = reserve(slot, count);
    if (reserved == null) return null;
    Placed read = reserved.get();
    done.addAndGet(read.batch().rows());
    return read;
  }

  /** Only the order is settled under the lock; the reading itself overlaps with other workers'. */
  private synchronized @Nullable Supplier<Placed> reserve(int slot, int count) {
    try {
      while (!ended && turn != slot) wait();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("Interrupted while reading samples");
    }
    boolean more = false;
    try {
      if (ended) return null;
      monitor.step("Reading samples", done.get(), batches.cursor.total().orElse(-1));
      Supplier<LabelledBatch> reserved = batches.reserve(rows, slot);
      Supplier<Placed> next = reserved == null ? null : keeping(reserved);
      more = next != null;
      return next;
    } finally {
      ended = !more;
      turn = (slot + 1) % count;
      notifyAll();
    }
  }

  /**
   * Reads a reservation, and offers it to the reservoir once the earlier ones have shown where it
   * starts.
   */
  private Supplier<Placed> keeping(Supplier<LabelledBatch> reserved) {
    CompletableFuture<Long> start = reached;
    CompletableFuture<Long> end = new CompletableFuture<>();
    reached = end;
    return () -> {
      try {
        LabelledBatch read = reserved.get();
        end.complete(start.join() + read.rows());
        reservoir.add(new LabelledBatch(read.batch(), null), start.join());
        forReduction.ifPresent(larger -> larger.add(read, start.join()));
        table.ifPresent(sampler -> sampler.add(read.batch(), start.join()));
        for (long place : wanted.subSet(start.join(), false, end.join(), true))
          chosen.put(
              numbers.of(place),
              LabelledBatch.part(read.batch(), (int) (place - start.join() - 1), 1).head(1));
        return new Placed(read, start.join(), numbers);
      } finally {
        // A failure ends the pass, and must not leave the next reader waiting.
        end.complete(0L);
      }
    };
  }
}
