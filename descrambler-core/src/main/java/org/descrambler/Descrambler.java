package org.descrambler;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.Shapes;
import org.descrambler.internal.analyse.RowExplainer;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.criteria.Match;
import org.descrambler.internal.evaluate.NoiseSamples;
import org.descrambler.internal.export.EquivalenceCheck;
import org.descrambler.internal.files.Hashes;
import org.descrambler.internal.files.StoredFormats;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Plan;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.read.Plugins;
import org.descrambler.internal.schema.ReferenceResolver;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.descrambler.spi.Spelling;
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
  private static final Spelling KEEP = new Spelling("--keep", "keep(…)");

  private final Network network;
  final Settings settings;

  private Descrambler(Network network, Settings settings) {
    this.network = network;
    this.settings = settings;
  }

  /** Reads a model. Its format is found from the content. */
  public static Descrambler open(Path model) {
    return of(Plugins.read(model, null));
  }

  /** Reads a model whose weights and architecture are in separate files. */
  public static Descrambler open(Path weights, Path architecture) {
    return of(Plugins.read(weights, architecture));
  }

  /** Takes a model that an adapter holds in memory. Any files that it came from are hashed now. */
  public static Descrambler of(Network network) {
    return new Descrambler(
        network, new Settings().with(s -> s.modelHashes = Hashes.byName(network.files())));
  }

  /**
   * For a DL4J model, a normalizer that NormalizerSerializer saved apart. It is applied to raw
   * samples, and goes into the export.
   */
  public Descrambler normalizer(Path file) {
    Network scaled = network.withNormalizer(file);
    Map<String, String> hashes = new LinkedHashMap<>(Hashes.byName(scaled.files()));
    hashes.putAll(settings.modelHashes);
    return new Descrambler(
        scaled, settings.with(s -> s.modelHashes = Collections.unmodifiableMap(hashes)));
  }

  /** This library's version. */
  public static String version() {
    return StoredFormats.VERSION;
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

  /** The taps that a run would make. A model that allows none is refused. */
  public List<Tap> taps() {
    return Plan.of(network, settings.with(s -> s.mustExport = true)).taps();
  }

  /** What counts as readable. Default: {@link Criteria#smoothness()}. */
  public Descrambler criterion(Criterion criterion) {
    return with(
        s -> {
          s.criterion = criterion;
          s.criterionChosen = true;
        });
  }

  /** The criterion that a run would use. */
  public Criterion criterion() {
    return settings.criterion;
  }

  /** What the values of the model's input are. Default: inferred from the first samples. */
  public Descrambler inputAxis(Axis axis) {
    return with(s -> s.inputAxis = axis);
  }

  /** Names the values of one of the model's inputs, in place of any header that its data has. */
  public Descrambler columnNames(String input, List<String> names) {
    Input named =
        network.inputs().stream()
            .filter(own -> own.name().equals(input) || own.key().equals(input))
            .findFirst()
            .orElseThrow(
                () ->
                    new InputException(
                        "The model has no input \"%s\". Choose among: %s.",
                        input, network.inputs().stream().map(Input::key).toList()));
    if (Shapes.width(named) != names.size())
      throw new InputException(
          "The input \"%s\" takes %s values, but %s names were given. Give one for each.",
          input, named.describeShape(), names.size());
    Map<String, List<String>> all = new HashMap<>(settings.columnNames);
    all.put(named.name(), List.copyOf(names));
    return with(s -> s.columnNames = all);
  }

  /** What the values of the model's output, and of the targets, are. Default: inferred. */
  public Descrambler outputAxis(Axis axis) {
    return with(s -> s.outputAxis = axis);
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
      throw new InputException("The next weight cannot be %s. Give a number from 0 up.", weight);
    return with(s -> s.nextWeight = weight);
  }

  /** The most steps of an iterative solver, per solve. Default: 10,000. */
  public Descrambler maxIterations(int iterations) {
    if (iterations < 1)
      throw new InputException(
          "The iteration limit cannot be %s. Give a number from 1 up.", iterations);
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

  /**
   * Whether to make the checks: the shuffled control, the held-out halves, the test against chance,
   * and the interventions. Default: yes.
   */
  public Descrambler control(boolean wanted) {
    return with(s -> s.control = wanted);
  }

  /** Whether saving writes the analyses and the report too. Default: yes. */
  public Descrambler report(boolean wanted) {
    return report(wanted ? ReportLevel.FULL : ReportLevel.NONE);
  }

  /** How much saving writes. Default: everything. */
  public Descrambler report(ReportLevel level) {
    return with(
        s -> {
          s.report = level;
          s.reportChosen = true;
        });
  }

  /**
   * Whether to find what the model uses: its response, the inputs that matter, and its variables.
   * Default: only for {@link #explain}.
   */
  public Descrambler uses(boolean wanted) {
    return with(
        s -> {
          s.uses = wanted;
          s.usesChosen = true;
        });
  }

  /**
   * How hard to search for the model's {@link Equations}. It is counted in work, so that a search
   * repeats; 10 allows ten times as much as 1, and 0 skips the search. Default: 1 for {@link
   * #explain} and {@link #equations}, and otherwise 0.
   */
  public Descrambler effort(int effort) {
    if (effort < 0)
      throw new InputException("The effort cannot be %s. Give a whole number from 0 up.", effort);
    return with(
        s -> {
          s.effort = effort;
          s.effortChosen = true;
        });
  }

  /** Adds a sample, by its number from 1, to those whose predictions a run explains. */
  public Descrambler row(long number) {
    if (number < 1)
      throw new InputException(
          "There is no row %s. Give %s a number from 1 up.", number, Flags.ROW);
    return with(
        s ->
            s.rowNumbers =
                Stream.concat(s.rowNumbers.stream(), Stream.of(number)).distinct().toList());
  }

  /** Adds other rows whose predictions a run explains: see {@link Result#explanations}. */
  public Descrambler rows(SampleSource rows) {
    return with(s -> s.rows = Stream.concat(s.rows.stream(), Stream.of(rows)).toList());
  }

  /**
   * Names the input that is 0 at padded steps and 1 at the others; "none" counts all steps.
   * Default: an integer input called attention_mask, or a Keras model's own mask.
   */
  public Descrambler mask(String input) {
    return with(s -> s.mask = input);
  }

  /** The input that {@link #mask(String)} named. */
  public Optional<String> mask() {
    return Optional.ofNullable(settings.mask);
  }

  /**
   * Whether each descrambled signal becomes an output of the export, after the model's own, under
   * the name in {@link Export#signals}. It implies {@link #preserveNames}. Default: no.
   */
  public Descrambler expose(boolean wanted) {
    return with(s -> s.expose = wanted);
  }

  /**
   * Whether every layer's name gives in the export what it gave in the original. Default: no; in
   * Keras and DL4J, a tapped layer's name then gives its descrambled signal.
   */
  public Descrambler preserveNames(boolean wanted) {
    return with(s -> s.preserveNames = wanted);
  }

  /**
   * Asks for a second, smaller model that keeps this R² of the original's output: see {@link
   * Result#reduced}. It needs samples.
   */
  public Descrambler keep(double rSquared) {
    if (!(rSquared > 0 && rSquared < 1))
      throw new InputException(
          "A reduced model cannot be made to keep R² %s. Give %s a number between 0 and 1, such as 0.99.",
          rSquared, KEEP);
    return with(s -> s.keep = OptionalDouble.of(rSquared));
  }

  /**
   * The defaults of {@link #explain}, where nothing else has been chosen: {@link Criteria#match()},
   * {@link #uses}, an {@link #effort} of 1, and a report of one page.
   */
  public Descrambler explaining() {
    return with(
        s -> {
          if (!s.criterionChosen) s.criterion = Criteria.match();
          if (!s.reportChosen) s.report = ReportLevel.PAGE;
          if (!s.usesChosen) s.uses = true;
          if (!s.effortChosen) s.effort = s.uses ? 1 : 0;
        });
  }

  /**
   * Finds what the model uses, and gives each hidden neuron a meaning: {@link #run(SampleSource)}
   * with the defaults of {@link #explaining()}.
   */
  public Result explain(SampleSource samples) {
    return explaining().run(samples);
  }

  /** Searches for the model's equations alone, and descrambles nothing. */
  public Equations equations(SampleSource samples) {
    Descrambler search = with(Settings::untap).effort(settings.effortOr(1));
    return Pipeline.equations(search.run(samples));
  }

  /** Draws a background from the samples, against which rows can then be explained one by one. */
  public Explainer explainer(SampleSource samples) {
    RunOutcome outcome = with(Settings::untap).effort(0).run(samples).outcome;
    return new Explainer(outcome.model().using(() -> new RowExplainer(outcome)));
  }

  /**
   * The most threads that the pass over the samples, the search for equations and the work on the
   * taps use. Default: one per processor.
   */
  public Descrambler threads(int count) {
    if (count < 1)
      throw new InputException(
          "The number of threads cannot be %s. Give a number from 1 up.", count);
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

  /**
   * Descrambles on these samples: in one pass, unless the moments of all taps would not fit in the
   * heap. Nothing is written until the result is saved.
   */
  public Result run(SampleSource samples) {
    return Pipeline.run(Job.of(network.withStepsOf(samples), settings), samples);
  }

  /** Descrambles without data: on seeded noise, unless the criterion needs only weights. */
  public Result run() {
    if (settings.keep.isPresent())
      throw new InputException(
          "A reduced model keeps only what its samples use, so noise cannot stand in for them. Pass real samples with %s, or leave out %s.",
          Flags.DATA, KEEP);
    if (settings.explainsRows())
      throw new InputException(
          "A row is explained against a background of real samples. Pass some with %s.",
          Flags.DATA);
    Job job = Job.of(network, settings);
    return NoiseSamples.blamed(() -> Pipeline.run(job, NoiseSamples.insteadOfData(job)));
  }

  /**
   * Makes the pass alone. The moments can be saved, merged, and solved for many criteria. They
   * relate the signals to the chosen criterion's reference; if no criterion was chosen, to the
   * model's output and input and to any targets, where those have a fixed size of at most 2,048.
   */
  public Moments gather(SampleSource samples) {
    return gather(
        samples,
        new ReferenceResolver(
            !settings.criterionChosen && settings.criterion.reference().isEmpty(), null));
  }

  /**
   * Gathers with the references and axes that an earlier pass settled, so that the two are sure to
   * merge whole.
   */
  public Moments gather(SampleSource samples, Moments like) {
    return gather(samples, new ReferenceResolver(false, like.saved.references()));
  }

  private Moments gather(SampleSource samples, ReferenceResolver resolver) {
    Criterion plain = settings.criterion.reference().map(Match::to).orElseGet(Criteria::smoothness);
    Settings passOnly = settings.with(s -> s.passOnly(plain));
    return new Moments(Pipeline.moments(Job.of(network, passOnly), samples, resolver));
  }

  /** Descrambles from moments. Unless layers or sides are chosen, all their taps are used. */
  public Result solve(Moments moments) {

    if (!settings.rowNumbers.isEmpty())
      throw new InputException(
          "Moments do not hold each row. Pass the samples with %s, or leave out %s.",
          Flags.DATA, Flags.ROW);
    List<Tap> held =
        moments.taps().stream()
            .filter(tap -> settings.sides.isEmpty() || settings.sides.contains(tap.side()))
            .toList();
    Job job =
        Job.of(
            network,
            settings.with(
                s -> {
                  s.mustExport = true;
                  if (!s.namesLayers()) s.taps = held;
                }));
    return Pipeline.run(job, moments.saved);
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

  /**
   * Says how far this model and up to 31 others agree. Each runs with its own choices, and reads
   * the samples anew. This one's {@link #effort}, 1 by default, is spent on their common equation.
   */
  public Comparison compare(List<Descrambler> others, SampleSource samples) {
    if (!samples.repeatable())
      throw new InputException(
          "Each model reads the samples, but %s can be read only once. Pass a file.",
          samples.description());
    return Comparison.of(
        Stream.concat(Stream.of(this), others.stream()).toList(), model -> model.run(samples));
  }

  /** The same on seeded noise, which gives no equation. */
  public Comparison compare(List<Descrambler> others) {
    return Comparison.of(
        Stream.concat(Stream.of(this), others.stream()).toList(), Descrambler::run);
  }

  Descrambler asMember(boolean descrambled) {
    return (descrambled ? this : with(Settings::untap)).control(false).uses(true).effort(0);
  }

  /** Runs both models on all the samples, and compares their outputs. */
  public Equivalence verify(Descrambler other, SampleSource samples) {
    return EquivalenceCheck.verify(network, other.network, samples, settings.monitor);
  }

  /** Runs both models on seeded noise, and compares their outputs. */
  public Equivalence verify(Descrambler other) {
    return NoiseSamples.blamed(() -> verify(other, new NoiseSamples(network)));
  }

  private Descrambler with(Consumer<Settings> change) {
    return new Descrambler(network, settings.with(change));
  }
}
