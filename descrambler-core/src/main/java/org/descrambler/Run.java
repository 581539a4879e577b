package org.descrambler;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.moments.Channel;
import org.descrambler.internal.moments.Pass;
import org.descrambler.internal.moments.SignalSpool;
import org.descrambler.internal.moments.TapMoments;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.StopReason;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/** One way through the pipeline, from samples or moments to a result. */
final class Run {
  private static final int NOISE_SAMPLES = 4096;
  private static final long NOISE_ELEMENTS = 1 << 24;
  private static final AtomicBoolean FALLBACK_LOGGED = new AtomicBoolean();

  private final Network network;
  private final Settings settings;
  private final Plan plan;
  private final Criterion.Needs needs;
  private final List<String> notes = new ArrayList<>();
  private final Map<Tap, List<SignalSpool>> spools = new HashMap<>();

  Run(Network network, Settings settings) {
    this.network = network;
    this.settings = settings;
    settings.method();
    plan = Plan.of(network, settings);
    needs = settings.criterion.needs();
    Limits.checkMemory("This job", plan.heapBytes(settings));
    for (Site site : plan.sites()) {
      if (settings.supplied != null) settings.supplied.check(site, settings.group, false);
      if (settings.initial != null) settings.initial.check(site, settings.group, true);
    }
    if (settings.initial != null
        && plan.sites().stream().map(Site::tap).noneMatch(settings.initial.taps()::contains)) {
      throw new InputException(
          "The initial guess covers "
              + settings.initial.taps()
              + ", and none of the taps of this run. Choose the same layers and tap.");
    }
    plan.skipped().forEach((tap, reason) -> note("Skipped " + tap + ": " + reason + "."));
  }

  /** As much seeded noise as is quick to draw. */
  static SampleSource noise(Network network) {
    long size =
        network.inputs().stream()
            .mapToLong(
                input -> Tensor.size(input.typicalShape().stream().mapToLong(n -> n).toArray()))
            .sum();
    return Samples.noise(
        (int) Math.max(16, Math.min(NOISE_SAMPLES, NOISE_ELEMENTS / Math.max(1, size))), 0);
  }

  Result on(@Nullable SampleSource given) {
    boolean needsData = needs != Criterion.Needs.WEIGHTS;
    if (given == null
        && needsData
        && settings.supplied == null
        && network.inputs().stream().allMatch(input -> input.type() == ElementType.INT64)) {
      throw new InputException(
          "The model takes only integers ("
              + network.inputs().stream().map(Input::name).collect(Collectors.joining(", "))
              + "), for which noise means nothing. Pass samples with --data.");
    }
    if (given == null && needsData)
      note(
          "No data was given, so the model was fed seeded normal noise: the result describes the weights, not the task.");
    SampleSource samples = given == null ? noise(network) : given;
    try {
      return solve(pass(samples), samples.description(), given == null ? List.of() : given.files());
    } finally {
      spools.values().forEach(list -> list.forEach(SignalSpool::close));
    }
  }

  Moments gather(SampleSource samples) {
    return new Moments(
        Moments.fingerprint(network), samples.description(), pass(samples), List.of());
  }

  Result from(Moments moments) {
    if (needs == Criterion.Needs.SIGNALS)
      throw new InputException(
          "The criterion "
              + settings.criterion.name()
              + " needs the signals themselves, which moments do not keep. Run it with --data.");
    moments.checkBelongsTo(network, needs == Criterion.Needs.WEIGHTS ? List.of() : plan.sites());
    return solve(
        moments.outcome(), Moments.DESCRIPTION_PREFIX + moments.description(), moments.files());
  }

  private Pass.Outcome pass(SampleSource samples) {
    try (SampleSource.Cursor cursor = samples.open(network.inputs())) {
      cursor.notes().forEach(this::note);
      List<Channel> channels =
          needs == Criterion.Needs.WEIGHTS
              ? List.of()
              : plan.sites().stream().map(this::channel).toList();
      Pass.Outcome outcome =
          Pass.run(network, channels, cursor, settings.threads, settings.monitor);
      if (outcome.samples() == 0)
        throw new InputException(
            "There are no samples in " + samples.description() + ". Pass at least one.");
      return outcome;
    }
  }

  private Channel channel(Site site) {
    boolean streamed = needs == Criterion.Needs.SIGNALS;
    boolean ofInput = site.gathersInput() && !streamed;
    Probe signal = site.probe(ofInput);
    Probe control =
        settings.control && !ofInput
            ? new Probe(signal.layer(), signal.point(), Site.shuffled(site.layer().weights()))
            : null;
    if (streamed)
      spools.put(
          site.tap(), Stream.generate(() -> new SignalSpool(site.width())).limit(3).toList());
    return new Channel(
        site.tap(),
        ofInput ? site.layer().inputs() : site.width(),
        signal,
        control,
        spools.getOrDefault(site.tap(), List.of()));
  }

  private Result solve(Pass.Outcome outcome, String data, List<Path> dataFiles) {
    String fallback = Backends.choice().fallback();
    if (fallback != null) {
      note(fallback);
      if (settings.monitor == Monitor.NONE && !FALLBACK_LOGGED.getAndSet(true))
        System.getLogger(Descrambler.class.getName()).log(System.Logger.Level.WARNING, fallback);
    }
    List<TapResult> taps = new ArrayList<>();
    for (Site site : plan.sites()) {
      settings.monitor.step("Solving", taps.size(), plan.sites().size());
      TapMoments moments = needs == Criterion.Needs.WEIGHTS ? null : outcome.taps().get(site.tap());
      if (moments != null && moments.count() == 0)
        throw new InputException(
            "Every step at " + site.tap() + " is masked out. Check the masks.");
      if (moments != null && moments.count() < site.width()) {
        note(
            site.tap()
                + " has "
                + site.width()
                + " neurons but only "
                + moments.count()
                + " signals, so the weights settle what the data leaves open.");
      }
      TapResult result =
          new TapSolver(site, settings, moments, spools.getOrDefault(site.tap(), List.of()))
              .solve();
      if (result.stopReason() == StopReason.ITERATION_LIMIT
          || result.stopReason() == StopReason.TIME_LIMIT) {
        note(
            "The solver at "
                + site.tap()
                + " stopped at its "
                + result.stopReason()
                + ", after "
                + result.iterations()
                + " iterations, short of an optimum.");
      }
      taps.add(result);
    }
    return new Result(
        network,
        settings,
        TapResult.withBothSides(taps),
        plan.skipped(),
        outcome.kept(),
        notes,
        new Origin(network, settings, data, dataFiles, outcome.samples()),
        new History());
  }

  private void note(String message) {
    notes.add(message);
    settings.monitor.note(message);
  }
}
