package org.descrambler;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.algebra.ParallelStage;
import org.descrambler.internal.analyse.AnalysedTap;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.analyse.TapArrays;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.PeekableBatches;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.evaluate.LayerInputs;
import org.descrambler.internal.evaluate.MaskReader;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.evaluate.NoiseSamples;
import org.descrambler.internal.evaluate.TapResponse;
import org.descrambler.internal.evaluate.TestSamples;
import org.descrambler.internal.export.InputOffsets;
import org.descrambler.internal.export.ModelExporter;
import org.descrambler.internal.export.ModelRewriter;
import org.descrambler.internal.export.ReducedExporter;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.internal.gather.PassResult;
import org.descrambler.internal.gather.SampleSummary;
import org.descrambler.internal.gather.SavedMoments;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.plan.SolverKind;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.reduce.Factoring;
import org.descrambler.internal.reduce.RankSearch;
import org.descrambler.internal.save.ArrayFiles;
import org.descrambler.internal.save.ResultFile;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.internal.schema.PassSchema;
import org.descrambler.internal.schema.ReferenceResolver;
import org.descrambler.internal.schema.SchemaInference;
import org.descrambler.internal.schema.TaskMetric;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.internal.solve.TapSolver;
import org.descrambler.internal.statistics.TapMatrices;
import org.descrambler.internal.uses.ModelUses;
import org.descrambler.internal.uses.UsesAnalysis;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.SampleSource;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/**
 * The steps in their order. A job is the plan; a run then infers the schema, gathers, solves and
 * analyses, with the evaluator running the model for them. Saving exports the model and writes
 * files.
 */
final class Pipeline {
  private static final int MANY_MEGABYTES = 200;

  private final Job job;
  private final Settings settings;
  private final ModelEvaluator model;
  private final SchemaInference inference;
  private final List<SolvedTap> solved = new ArrayList<>();
  private Optional<ResolvedReference> reference = Optional.empty();
  private @Nullable PassSchema passSchema;

  /** How many signals a sample gives at a tap. */
  private double steps = 1;

  private List<LabelledBatch> forReduction = List.of();

  private Pipeline(Job job) {
    this.job = job;
    settings = job.settings();
    model = new ModelEvaluator(job);
    inference = new SchemaInference(model);
  }

  /** Runs on samples, which are read once for each group of taps whose moments fit in the heap. */
  static Result run(Job job, SampleSource samples) {
    List<Job> passes = job.passes(samples);
    ReferenceResolver resolver = new ReferenceResolver(false);
    Pipeline run = new Pipeline(job);
    return run.model.using(
        () -> {
          SampleSummary summary =
              run.solve(passes.get(0), run.gather(passes.get(0), samples, resolver));
          for (Job pass : passes.subList(1, passes.size()))
            run.solve(pass, PassResult.again(summary, () -> run.gather(pass, samples, resolver)));
          return run.analyse(summary);
        });
  }

  /** Runs on the moments of an earlier pass. */
  static Result run(Job job, SavedMoments moments) {
    Pipeline run = new Pipeline(job);
    return run.model.using(() -> run.analyse(run.solve(job, moments.restore(run.model))));
  }

  /** Stops after the pass. */
  static SavedMoments moments(Job job, SampleSource samples, ReferenceResolver resolver) {
    Limits.checkMemory("Gathering all these layers at once", job.memory().onePass());
    Pipeline run = new Pipeline(job);
    try (PassResult pass = run.model.using(() -> run.gather(job, samples, resolver))) {
      pass.summary().source().reading().ifPresent(job::note);
      return SavedMoments.of(job.network(), pass, resolver.isSpare());
    }
  }

  private PassResult gather(Job pass, SampleSource samples, ReferenceResolver resolver) {
    try (MaskReader masks =
            samples instanceof NoiseSamples ? MaskReader.none(job) : MaskReader.of(job);
        SampleSource.Cursor cursor = samples.open(job.network().inputs())) {
      cursor.notes().forEach(job::note);
      PeekableBatches batches = resolver.batches(pass, cursor, masks);
      passSchema = resolver.schema(pass, batches, inference);
      return PassResult.gather(pass, samples, batches, passSchema);
    }
  }

  /** Solves the taps of one pass, and lets go of its moments. */
  private SampleSummary solve(Job pass, PassResult gathered) {
    List<TapSite> sites = pass.plan().sites();
    Backends.noteFallback(job::note, settings.monitor);
    if (model.kept().isEmpty()) {
      steps = gathered.steps();
      model.keep(TestSamples.of(job, gathered.summary().kept(), steps));
    }
    forReduction = gathered.forReduction();
    reference = gathered.references().stream().findFirst();
    TapSolver.Context context =
        new TapSolver.Context(pass.settings(), job.method(), job.store(), reference);
    ParallelStage stage =
        new ParallelStage(
            "Solving",
            pass.settings().monitor,
            settings.criterion.concurrent() ? pass.memory().threads() : 1);
    try (gathered) {
      Optional<LayerInputs> inputs =
          settings.control ? Optional.of(model.layerInputs()) : Optional.empty();
      List<SolvedTap> taps =
          Parallel.withOneBlasThread(
              sites.stream().allMatch(TapSite::isSmall),
              () ->
                  stage.map(
                      sites,
                      TapSite::tap,
                      TapSite::cost,
                      site -> new TapSolver(matrices(gathered, site, inputs), context).solve()));
      taps.forEach(tap -> tap.notes().forEach(job::note));
      solved.addAll(taps);
      return gathered.summary();
    }
  }

  private TapMatrices matrices(PassResult gathered, TapSite site, Optional<LayerInputs> inputs) {
    TapMatrices matrices = gathered.matrices(job, site, inputs.flatMap(all -> all.moments(site)));
    if (job.method() != SolverKind.RESPONSE) return matrices;
    SampleSummary summary = gathered.summary();
    Quantity output = reference.orElseThrow().quantity();
    double own =
        Math.max(
            1, (double) requireNonNull(matrices.moments()).count() / (double) summary.samples());
    return matrices.withResponse(
        TapResponse.of(model, site, output, summary.task().filter(any -> isScored(output)), own));
  }

  /** The targets speak of an output only if that is the one which was scored on them. */
  private boolean isScored(Quantity output) {
    TaskMetric metric = passSchema == null ? null : passSchema.metric();
    return metric == null || output.name().equals(metric.output().quantity().name());
  }

  /** Does now whatever the report, or the controls, need the model for. */
  private Result analyse(SampleSummary summary) {
    if (summary.score() != null && summary.task().isEmpty())
      job.note("The model was not scored on the targets, which are all the same.");
    Optional<Quantity> matched = reference.map(ResolvedReference::quantity);
    Supplier<ModelSchema> schema =
        new Lazy<>(
            () -> model.using(() -> new ModelSchema(model, inference, summary.header(), matched)));
    boolean reported = settings.report != ReportLevel.NONE;
    // An axis that does not fit is refused even without a report.
    if (reported || settings.uses || settings.inputAxis != null || settings.outputAxis != null)
      requireNonNull(schema.get());

    boolean classifier = summary.task().filter(task -> task.accuracy().isPresent()).isPresent();
    Supplier<Baseline> baseline = new Lazy<>(() -> Baseline.of(model, steps, classifier));
    List<AnalysedTap> taps =
        AnalysedTap.all(solved, new AnalysedTap.Context(model, schema, baseline));
    test(taps);
    Optional<ModelUses> uses = Optional.empty();
    Optional<String> noResponse = Optional.empty();
    try {
      if (settings.uses) uses = Optional.of(uses(summary, schema.get()));
    } catch (InputException e) {
      noResponse = Optional.of("The model has no response to show, since %s.".formatted(clause(e)));
      job.note(noResponse.get());
    }
    RunOutcome outcome =
        new RunOutcome(
            model,
            summary,
            matched,
            schema,
            taps,
            ModelRewriter.cost(job, solved),
            uses,
            noResponse,
            passSchema != null && passSchema.doubt().isPresent());
    return new Result(
        outcome, new ModelExporter(outcome, settings.keep.isPresent() ? reduce(classifier) : null));
  }

  /** Null, with a note, if there is no smaller model. */
  private @Nullable ReducedExporter reduce(boolean classifier) {
    try {
      Factoring factoring = RankSearch.of(model, forReduction, steps, classifier);
      factoring.notes(job.network()).forEach(job::note);
      return new ReducedExporter(job, factoring, passSchema);
    } catch (InputException e) {
      job.note("No reduced model is written: %s.".formatted(clause(e)));
      return null;
    }
  }

  private static String clause(InputException failure) {
    return failure.samplesProblem().orElse(failure.withFlags().replaceFirst("\\.$", ""));
  }

  private void test(List<AnalysedTap> taps) {
    int threads =
        settings.control ? job.memory().testedAtOnce(job.network()) : job.memory().threads();
    new ParallelStage(settings.control ? "Testing" : "Analysing", settings.monitor, threads)
        .mapInParts(
            taps,
            tap -> tap.solved().tap(),
            tap -> tap.site().cost(),
            (tap, progress) ->
                tap.reporting(
                    progress,
                    () -> settings.report == ReportLevel.NONE ? tap.fidelity() : tap.findings()));
    for (AnalysedTap tap : taps)
      tap.untested()
          .ifPresent(
              why ->
                  settings.monitor.note(
                      "No intervention could run at %s: %s.".formatted(tap.solved().tap(), why)));
  }

  private ModelUses uses(SampleSummary summary, ModelSchema schema) {
    boolean scored = schema.output().filter(this::isScored).isPresent();
    List<String> names = scored && passSchema != null ? passSchema.names() : List.of();
    return UsesAnalysis.of(
        model,
        schema,
        new UsesAnalysis.Known(summary, scored ? summary.task() : Optional.empty(), names, steps));
  }

  /** Writes the model into a folder, and checks it. */
  static Export export(Result result, Path folder) {
    Export export =
        result.exporter.write(folder, ResultFile.embedded(result.outcome, result.origin));
    if (export.equivalence().equivalent()) return export;
    InputOffsets.refuse(result.outcome.summary().kept(), export.equivalence());
    throw new NotEquivalentException(export.equivalence(), result.outcome.job().isOrthogonal());
  }

  /** Stages the export, the arrays, the report and result.json, and then moves all into place. */
  static Export save(Result result, Path directory) {
    // Hashing a large data file takes as long as much of the rest.
    CompletableFuture<Provenance> provenance = CompletableFuture.supplyAsync(result::provenance);
    Job job = result.outcome.job();
    Monitor monitor = job.settings().monitor;
    Optional<Reporter> reporter = result.reporter();
    return StagedOutput.alone(
        directory,
        staging -> {
          Path folder = staging.folder();
          Export staged =
              Parallel.beside(
                  job.memory().runsTogether(job.network()),
                  () -> export(result, folder),
                  () -> writeArrays(result.outcome, folder));
          Optional<ReducedModel> reduced =
              result.exporter.writeReduced(folder, result::embeddedInReduced);
          result
              .outcome
              .uses()
              .ifPresent(
                  uses ->
                      ArrayFiles.write(
                          Map.of("response", Matrices.tensor(uses.response())), folder));
          Export export =
              new Export(
                  directory,
                  directory.resolve(Names.of(staged.model())),
                  reporter.map(any -> directory.resolve("report.html")),
                  staged.equivalence(),
                  staged.signals(),
                  staged.notes());
          if (reporter.isPresent())
            reporter.get().write(result, export, folder, monitor).forEach(monitor::note);
          long megabytes = staging.bytesInFolders() / 1_000_000;
          if (result.reportLevel() == ReportLevel.FULL && megabytes > MANY_MEGABYTES)
            monitor.note(
                "The layers' folders take %s MB. With --report page, only the page, and each layer's rotation, weights and picture are written."
                    .formatted(megabytes));
          JsonObject manifest =
              ResultFile.describe(
                  result.outcome,
                  export,
                  reduced,
                  result.history().entries(),
                  Parallel.await(provenance));
          monitor.step("Saving", 0, -1);
          staging.publish(ResultFile.NAME, manifest, result.origin.files());
          export.notes().forEach(monitor::note);
          export.equivalence().notes().forEach(monitor::note);
          return export;
        });
  }

  private static void writeArrays(RunOutcome outcome, Path folder) {
    Settings settings = outcome.job().settings();
    int threadsEach = outcome.taps().size() == 1 ? settings.threads : 1;
    new ParallelStage("Writing", settings.monitor, outcome.job().memory().threads())
        .map(
            outcome.taps(),
            tap -> tap.solved().tap(),
            tap -> (long) tap.site().width() * tap.site().columns(),
            tap ->
                ArrayFiles.write(
                    TapArrays.of(tap, settings.report, threadsEach),
                    folder.resolve(tap.site().directory())));
  }
}
