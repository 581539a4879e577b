package org.descrambler;

import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.descrambler.internal.analyse.Analysed;
import org.descrambler.internal.analyse.Outcome;
import org.descrambler.internal.files.Formats;
import org.descrambler.internal.gather.Gathered;
import org.descrambler.internal.gather.SavedMoments;
import org.descrambler.internal.gather.Source;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Plan;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.read.Services;
import org.descrambler.internal.solve.Solved;
import org.descrambler.internal.solve.TapSolver;
import org.descrambler.internal.verify.Verifier;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;

/**
 * A model and the choices for descrambling it. Immutable: each choice returns a new instance, and
 * any number of threads may run one at once. The model and its files are never changed.
 *
 * <pre>{@code
 * Descrambler.open(model).layer("fc1").run(Samples.from(traces)).save(directory);
 * }</pre>
 *
 * Bad input of any kind is an {@link InputException}.
 */
public final class Descrambler {
  private final Network network;
  private final Settings settings;

  private Descrambler(Network network, Settings settings) {
    this.network = network;
    this.settings = settings;
  }

  /** Reads a model. Its format is found from the content. */
  public static Descrambler open(Path model) {
    return of(Services.read(model, null));
  }

  /** Reads a model whose weights and architecture are in separate files. */
  public static Descrambler open(Path weights, Path architecture) {
    return of(Services.read(weights, architecture));
  }

  /** Takes a model that an adapter holds in memory. */
  public static Descrambler of(Network network) {
    return new Descrambler(network, new Settings());
  }

  /** This library's version. */
  public static String version() {
    return Formats.VERSION;
  }

  /** The model, for its inputs and dense layers. */
  public Network network() {
    return network;
  }

  /**
   * Adds a layer, by name or by its number among the dense layers from 1. Default: all hidden ones.
   */
  public Descrambler layer(String nameOrNumber) {
    return with(s -> s.layers = Stream.concat(s.layers.stream(), Stream.of(nameOrNumber)).toList());
  }

  /** Adds a layer by its number among the dense layers, from 1. */
  public Descrambler layer(int number) {
    return layer(Integer.toString(number));
  }

  /** Where the layers are tapped. Default: before the activation. */
  public Descrambler tap(Side side, Side... more) {
    return with(s -> s.sides = EnumSet.of(side, more));
  }

  /** Exactly these taps, in place of {@link #layer} and {@link #tap}. */
  public Descrambler taps(List<Tap> taps) {
    return with(s -> s.taps = List.copyOf(taps));
  }

  /** The taps that a run would make. */
  public List<Tap> taps() {
    return Plan.of(network, settings).taps();
  }

  /** What counts as readable. Default: {@link Criteria#smoothness()}. */
  public Descrambler criterion(Criterion criterion) {
    return with(s -> s.criterion = criterion);
  }

  public Descrambler solver(Solver solver) {
    return with(s -> s.solver = solver);
  }

  public Descrambler group(Group group) {
    return with(s -> s.group = group);
  }

  /** At a post tap, the weight of the next layer's matrix beside the signal. Default: 1. */
  public Descrambler nextWeight(double weight) {
    if (!(weight >= 0 && Double.isFinite(weight)))
      throw new InputException(
          "The next weight cannot be " + weight + ". Give a number from 0 up.");
    return with(s -> s.nextWeight = weight);
  }

  /** The most steps of an iterative solver, per solve. Default: 10,000. */
  public Descrambler maxIterations(int iterations) {
    if (iterations < 1)
      throw new InputException(
          "The iteration limit cannot be " + iterations + ". Give a number from 1 up.");
    return with(s -> s.iterations = iterations);
  }

  /** The most time for an iterative solver, per solve. Default: no limit. */
  public Descrambler timeLimit(Duration limit) {
    if (limit.isNegative() || limit.isZero())
      throw new InputException("The time limit must be above zero. Give a longer one.");
    return with(s -> s.timeLimit = limit);
  }

  /**
   * Where the Cayley solver starts, at the taps that these rotations cover. Default: the identity.
   */
  public Descrambler initialGuess(Rotations rotations) {
    return with(s -> s.initial = rotations.matrices);
  }

  /** Whether to solve the shuffled control and the held-out halves too. Default: yes. */
  public Descrambler control(boolean wanted) {
    return with(s -> s.control = wanted);
  }

  /** Whether saving writes the analyses and the report too. Default: yes. */
  public Descrambler report(boolean wanted) {
    return with(s -> s.report = wanted);
  }

  /** The most threads that the pass over the samples uses. Default: one per processor. */
  public Descrambler threads(int count) {
    if (count < 1)
      throw new InputException(
          "The number of threads cannot be " + count + ". Give a number from 1 up.");
    return with(s -> s.threads = count);
  }

  /** Who is told of progress, and may cancel. */
  public Descrambler monitor(Monitor monitor) {
    return with(s -> s.monitor = monitor);
  }

  /** The command that the report gives for repeating the run. Default: built from the choices. */
  public Descrambler command(List<String> words) {
    return with(s -> s.command = List.copyOf(words));
  }

  /** Descrambles on these samples, in one pass. Nothing is written until the result is saved. */
  public Result run(SampleSource samples) {
    return run(settings, job -> Gathered.from(job, samples));
  }

  /** Descrambles without data: on seeded noise, unless the criterion needs only weights. */
  public Result run() {
    return run(settings, Gathered::fromNoise);
  }

  /** Steps 2 to 5 of the pipeline. {@link Result#save} takes the others. */
  private Result run(Settings choices, Function<Job, Gathered> gather) {
    Job job = Job.of(network, choices);
    try (Gathered gathered = gather.apply(job)) {
      List<Solved> solved = TapSolver.solve(job, gathered);
      return new Result(new Outcome(job, gathered.source(), Analysed.all(solved)));
    }
  }

  /** Makes the pass alone. The moments can be saved, merged, and solved for many criteria. */
  public Moments gather(SampleSource samples) {
    Settings plain =
        settings.with(
            s -> {
              s.criterion = Criteria.smoothness();
              s.solver = Solver.AUTO;
              s.group = Group.ROTATION;
              s.initial = Map.of();
            });
    return new Moments(SavedMoments.gather(Job.of(network, plain), samples));
  }

  /** Descrambles from moments. Unless layers or sides are chosen, all their taps are used. */
  public Result solve(Moments moments) {

    List<Tap> held =
        moments.taps().stream()
            .filter(tap -> settings.sides.isEmpty() || settings.sides.contains(tap.side()))
            .toList();
    return run(
        settings.namesLayers() ? settings : settings.with(s -> s.taps = held),
        moments.saved::restore);
  }

  /**
   * Makes later runs apply these rotations, at their own taps, and score them instead of solving.
   */
  public Descrambler rotations(Rotations rotations) {
    return with(
        s -> {
          s.supplied = rotations.matrices;
          s.taps = rotations.taps();
          rotations.choices.accept(s);
        });
  }

  /** Runs both models on all the samples, and compares their outputs. */
  public Equivalence verify(Descrambler other, SampleSource samples) {
    return Verifier.verify(network, other.network, samples, settings.monitor);
  }

  /** Runs both models on seeded noise, and compares their outputs. */
  public Equivalence verify(Descrambler other) {
    return verify(other, Source.noise(network));
  }

  private Descrambler with(Consumer<Settings> change) {
    return new Descrambler(network, settings.with(change));
  }
}
