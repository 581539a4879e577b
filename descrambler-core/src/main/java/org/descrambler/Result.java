package org.descrambler;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.internal.analyse.ErrorSummary;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.export.ModelExporter;
import org.descrambler.internal.export.ModelRewriter;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.read.Plugins;
import org.descrambler.internal.save.ResultFile;
import org.descrambler.internal.save.RunProvenance;
import org.descrambler.internal.uses.ModelUses;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;

/** The rotations of a run and all that is known of them. Immutable; holds no native resources. */
public final class Result {

  final RunOutcome outcome;
  final RunProvenance origin;
  final ModelExporter exporter;
  private final List<TapResult> taps;
  private final Optional<String> score;
  private final History history;
  private final Optional<Uses> uses;

  Result(RunOutcome outcome, ModelExporter exporter, Optional<String> score) {
    this(
        outcome,
        new RunProvenance(outcome.job(), outcome.summary()),
        exporter,
        score,
        new History());
  }

  private Result(
      RunOutcome outcome,
      RunProvenance origin,
      ModelExporter exporter,
      Optional<String> score,
      History history) {
    this.score = score;
    this.exporter = exporter;
    this.outcome = outcome;
    this.origin = origin;
    this.history = history;
    Criterion criterion = outcome.job().settings().criterion;
    uses = outcome.uses().map(Uses::new);
    Optional<ModelUses> comparable =
        outcome
            .uses()
            .filter(
                any ->
                    outcome
                        .reference()
                        .filter(
                            own ->
                                own.role() == Reference.Kind.OUTPUT
                                    && own.name().equals(any.output()))
                        .isPresent());
    taps = outcome.taps().stream().map(tap -> new TapResult(tap, criterion, comparable)).toList();
  }

  /** The original model. */
  public Network network() {
    return outcome.job().network();
  }

  /** The taps, in the order of the layers. */
  public List<TapResult> taps() {
    return taps;
  }

  /**
   * Why there are no taps, in a sentence, if the run could only find what the model uses. No model
   * is then written.
   */
  public Optional<String> undescrambled() {
    return outcome.job().plan().whyEmpty(network());
  }

  private void requireTaps() {
    if (undescrambled().isPresent()) throw new InputException(undescrambled().get());
  }

  /** The outcome at one tap. */
  public TapResult tap(String layer, Side side) {
    Tap wanted = new Tap(layer, side);
    for (TapResult tap : taps) if (tap.tap().equals(wanted)) return tap;
    throw new InputException(
        "The result has no tap %s. Its taps are %s.", wanted, outcome.job().plan().taps());
  }

  /** The model's main input with its axis, unless it takes only integers. */
  public Optional<Quantity> input() {
    return outcome.schema().get().input();
  }

  /**
   * The output that the user chose, or that the targets are for, or else the first, with its axis;
   * if one can be computed.
   */
  public Optional<Quantity> output() {
    return outcome.schema().get().output();
  }

  /** One line that says what was read, and what was left out; empty if noise stood in for data. */
  public Optional<String> reading() {
    return outcome.summary().source().reading();
  }

  /** Whether no data was given, so that seeded noise stood in. */
  public boolean fedNoise() {
    return outcome.summary().source().kind() == SampleSummary.Kind.NOISE;
  }

  /**
   * Up to 16 of the first samples as they were read, with a tensor for each of the model's inputs.
   */
  public List<Tensor> firstSamples() {
    return outcome.summary().kept().get(0).inputs().stream().map(Tensor::copy).toList();
  }

  /**
   * What the model uses; empty unless that was asked for, and if the model has no response, in
   * which case one of the {@link #notes} says why.
   */
  public Optional<Uses> uses() {
    return uses;
  }

  /** The model's equations; empty unless they were asked for, with an effort above 0. */
  public Optional<Equations> equations() {
    return outcome.equations().map(any -> new Equations(outcome, origin, score));
  }

  /** The rows that were chosen, with the contribution of each column; empty if none were. */
  public Optional<Explanations> explanations() {
    return outcome.rows().map(Explanations::new);
  }

  /** Why there are no {@link #uses}, in a sentence, if they were asked for. */
  public Optional<String> noResponse() {
    return outcome.obstacle().map(RunOutcome::noResponse);
  }

  /** The model's own score, if the samples had targets that fit its output. */
  public Optional<Task> task() {
    return outcome.summary().task();
  }

  /** Where the model is wrong, if the run read samples with one row of targets each. */
  public Optional<Residuals> residuals() {
    return outcome.summary().residuals();
  }

  /**
   * For the leading columns of a table, each drawn sample's value beside its prediction less its
   * target.
   */
  public List<Dependence> residualsAgainstColumns() {
    return residuals()
        .flatMap(found -> outcome.uses().map(uses -> ErrorSummary.againstColumns(found, uses)))
        .orElse(List.of());
  }

  /**
   * For a test that forbids some columns.
   *
   * @throws AssertionError unless each was shown to be ignored. An unknown verdict fails, and so
   *     does a run that did not find what the model uses.
   */
  public void requireIgnored(String column, String... more) {
    Uses found =
        uses.orElseThrow(
            () ->
                new AssertionError(
                    noResponse()
                        .orElse("What the model uses was not sought. Call explain, and not run.")));
    for (String name : Stream.concat(Stream.of(column), Stream.of(more)).toList())
      if (found.column(name).verdict() != ColumnUse.Verdict.IGNORED)
        throw new AssertionError(
            "The verdict on %s is \"%s\", and not \"ignored\".%n%s"
                .formatted(name, found.column(name).verdict(), found));
  }

  /**
   * The {@link #task} for people, with a warning if it hides a bad fit. Where another order of the
   * targets would score far better, it says that, and passes no verdict on the model.
   */
  public Optional<String> describeTask() {
    return score;
  }

  /** What the criterion related the signals to, if anything. */
  public Optional<Quantity> reference() {
    return outcome.reference();
  }

  /** What the export costs beside the original. */
  public Cost cost() {
    return ModelRewriter.cost(outcome.job(), outcome.solved());
  }

  /** Whether the export has the descrambled signals among its outputs. */
  public boolean exposes() {
    return outcome.job().settings().expose;
  }

  /** How much {@link #save} writes. */
  public ReportLevel reportLevel() {
    return outcome.job().settings().report;
  }

  /** The hidden layers that were passed over, with the reason. */
  public Map<Tap, String> skipped() {
    return outcome.job().plan().skipped();
  }

  /**
   * What the user should know, such as that noise stood in for data, and then the {@link
   * #exportNotes}.
   */
  public List<String> notes() {
    return Stream.concat(outcome.job().notes().stream(), exportNotes().stream()).toList();
  }

  /**
   * What the user should know of the export: how it trains further, and whether its layers' names
   * keep their meaning.
   */
  public List<String> exportNotes() {
    return exporter.notes();
  }

  /**
   * The smaller model that {@link Descrambler#keep} asks for, which {@link #save} writes beside the
   * export. Empty if there is none, in which case one of the {@link #notes} says why. Before the
   * result is saved, this scores a temporary file.
   */
  public Optional<ReducedModel> reduced() {
    return exporter.reduced(() -> ResultFile.embeddedInReduced(outcome));
  }

  /** Hashes the data files on first use. The model's were hashed when it was opened. */
  public Provenance provenance() {
    return origin.provenance();
  }

  /** The rotations alone, to apply again or to start a solver from. */
  public Rotations rotations() {
    requireTaps();
    return Rotations.of(outcome);
  }

  /** The objectives during training; empty unless it was attached. */
  public History history() {
    return history;
  }

  /** This result with a training history, which is then saved and plotted. */
  public Result withHistory(History attached) {
    return new Result(outcome, origin, exporter, score, attached);
  }

  /**
   * Writes the model, reloads it, checks it against the original, and only then moves it into the
   * folder with result.json, the arrays and the report. An earlier result there is replaced; other
   * files are left alone.
   *
   * @throws NotEquivalentException if the check fails; nothing is written then
   */
  public Export save(Path directory) {
    return Pipeline.save(this, directory);
  }

  /**
   * Writes the model to a temporary file, checks it, and loads it with the given reader.
   *
   * @throws NotEquivalentException if the check fails
   */
  public <T> T export(Loader<T> loader) {
    requireTaps();
    return StagedOutput.scratch(
        staging -> loader.load(Pipeline.export(this, staging.folder()).model()));
  }

  /** Loads a model file into memory. The file is deleted afterwards. */
  @FunctionalInterface
  public interface Loader<T> {
    T load(Path file) throws IOException;
  }

  /** Aligns another model's result, from the same samples, with this one, tap by tap. */
  public Comparison compare(Result other) {
    requireTaps();
    other.requireTaps();
    return new Comparison(List.of(this, other), outcome.job().settings().effortOr(1));
  }

  static Optional<Reporter> reporter(ReportLevel level, Monitor monitor) {
    if (level == ReportLevel.NONE) return Optional.empty();
    Optional<Reporter> found = Plugins.load(Reporter.class).stream().findFirst();
    if (found.isPresent()) return found;
    String note =
        "No report was written. Add the artifact org.descrambler:descrambler-report, or call report(false).";
    monitor.note(note);
    if (monitor == Monitor.NONE)
      System.getLogger("org.descrambler.Descrambler").log(System.Logger.Level.WARNING, note);
    return found;
  }
}
