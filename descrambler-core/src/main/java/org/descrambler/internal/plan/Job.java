package org.descrambler.internal.plan;

import static java.util.Objects.requireNonNull;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.Group;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.SpillStore;
import org.descrambler.internal.criteria.Response;
import org.descrambler.spi.ExportOptions;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;

/** A run that has passed every check that needs no data, and the notes that its steps add. */
public record Job(
    Network network,
    Settings settings,
    SolverKind method,
    Plan plan,
    List<String> notes,
    SpillStore store) {
  /** The remedy where the samples cannot serve several passes. */
  public static final String REREAD =
      " Pass samples that can be read more than once, such as a file; or choose fewer layers, or raise the heap's limit.";

  /** The options with which a reduced model is written. */
  public static final ExportOptions REDUCED =
      new ExportOptions(ExportOptions.Kind.REDUCED, false, List.of());

  /** Loose enough for a matrix that was kept in float32. */
  private static final double ORTHOGONAL = 1e-5;

  public static Job of(Network network, Settings settings) {
    SolverKind method = SolverKind.of(settings);
    Plan plan = Plan.of(network, settings);
    MemoryPlan memory = new MemoryPlan(settings, method, plan);
    Limits.checkMemory("This job", memory.least());
    Job job =
        new Job(
            network,
            settings,
            method,
            plan,
            new CopyOnWriteArrayList<>(),
            new SpillStore(memory.isCrowded()));
    network.notes().forEach(job::note);
    if (plan.sites().isEmpty()) return job;
    plan.sites().forEach(job::checkRotations);
    job.checkExports();
    if (!settings.initial.isEmpty() && Collections.disjoint(plan.taps(), settings.initial.keySet()))
      throw new InputException(
          "The initial guess covers %s, and nothing of this run. Choose the same layers, and the same side of their activations.",
          settings.initial.keySet());
    plan.skipped().keySet().stream()
        .collect(
            Collectors.groupingBy(
                tap -> requireNonNull(plan.skipped().get(tap)),
                LinkedHashMap::new,
                Collectors.mapping(Tap::toString, Collectors.joining(", "))))
        .forEach((reason, taps) -> job.note("Skipped " + taps + ": " + reason + "."));
    return job;
  }

  /** An adapter refuses what it cannot write. */
  private void checkExports() {
    requireNonNull(network.writer(exportOptions()));
    if (settings.keep.isPresent()) requireNonNull(network.writer(REDUCED));
  }

  /**
   * Those of the equivalent export. Where several layers read a post tap, the first one's map is
   * exposed.
   */
  public ExportOptions exportOptions() {
    List<Probe> signals =
        plan.sites().stream()
            .map(
                site ->
                    new Probe(
                        site.readers().get(0).name(),
                        site.isPre() ? Probe.Point.PRE : Probe.Point.INPUT))
            .toList();
    return new ExportOptions(
        isOrthogonal() ? ExportOptions.Kind.ROTATED : ExportOptions.Kind.STRETCHED,
        settings.keepsNames(),
        settings.expose ? signals : List.of());
  }

  /** Whether P⁻¹ = Pᵀ at every tap. */
  public boolean isOrthogonal() {
    return method != SolverKind.RESPONSE;
  }

  public MemoryPlan memory() {
    return new MemoryPlan(settings, method, plan);
  }

  /**
   * The parts of this job whose moments fit in the heap together. Each takes a pass over the
   * samples.
   */
  public List<Job> passes(SampleSource samples) {
    List<List<TapSite>> groups = memory().passes();
    if (groups.size() == 1) return List.of(this);
    String cause =
        "The moments of all " + plan.sites().size() + " signals do not fit in the heap at once";
    if (!samples.repeatable())
      throw new InputException(
          "%s, and %s can be read only once.%s", cause, samples.description(), REREAD);
    note(
        "%s, so the samples are read %s times. A larger heap would be quicker."
            .formatted(cause, groups.size()));
    return IntStream.range(0, groups.size())
        .mapToObj(i -> part(groups.get(i), ", pass %s of %s".formatted(i + 1, groups.size())))
        .toList();
  }

  /** The part that concerns some taps, with an ending on the names of its stages. */
  private Job part(List<TapSite> sites, String ending) {
    Monitor own = settings.monitor;
    Monitor renaming =
        new Monitor() {
          @Override
          public void progress(String stage, long done, long total) {
            own.progress(stage + ending, done, total);
          }

          @Override
          public void note(String message) {
            own.note(message);
          }

          @Override
          public boolean cancelled() {
            return own.cancelled();
          }
        };
    return new Job(
        network,
        settings.with(copy -> copy.monitor = renaming),
        method,
        new Plan(sites, plan.skipped()),
        notes,
        store);
  }

  /** The same without taps, for sessions that only give outputs, each on so many threads. */
  public Job untapped(int threads) {
    return new Job(
        network,
        settings.with(copy -> copy.threads = threads),
        method,
        new Plan(List.of(), Map.of()),
        notes,
        store);
  }

  /** Tells the user now, and keeps the message for the result. */
  public void note(String message) {
    if (notes.contains(message)) return;
    notes.add(message);
    settings.monitor.note(message);
  }

  /** One tap's matrix among those that the user brought. */
  public static DMatrixRMaj rotation(Map<Tap, DMatrixRMaj> rotations, Tap tap) {
    DMatrixRMaj p = rotations.get(tap);
    if (p == null)
      throw new InputException(
          "There is no rotation for %s. There are some for %s.", tap, rotations.keySet());
    return p;
  }

  /** A guess may be absent. */
  private void checkRotations(TapSite site) {
    if (!settings.supplied.isEmpty()) checkFits(rotation(settings.supplied, site.tap()), site);
    DMatrixRMaj guess = settings.initial.get(site.tap());
    if (guess != null) checkFits(guess, site);
  }

  private void checkFits(DMatrixRMaj p, TapSite site) {
    if (p.numRows != site.width() || p.numCols != site.width())
      throw misfit(
          site,
          "%s x %s, but the layer has %s neurons. Use the model that it was found for."
              .formatted(p.numRows, p.numCols, site.width()));
    if (isOrthogonal()
        && !(Matrices.finite(p.data) && Matrices.orthogonalityError(p) <= ORTHOGONAL))
      throw misfit(
          site,
          "not orthogonal. Use a P.npy that a run wrote; one from the criterion response serves that criterion alone.");
    if (!isOrthogonal()
        && !(Matrices.finite(p.data)
            && Matrices.condition(p) <= Response.MOST_CONDITION * (1 + ORTHOGONAL)))
      throw misfit(
          site,
          "too near to singular: its condition number is over %s. Use a P.npy that a run wrote."
              .formatted(Response.MOST_CONDITION));
    if (settings.group == Group.PERMUTATION && Matrices.asOrder(p).isEmpty())
      throw misfit(site, "not a permutation. Use the rotation group.");
  }

  private static InputException misfit(TapSite site, String fault) {
    return new InputException("The rotation for %s is %s", site.tap(), fault);
  }
}
