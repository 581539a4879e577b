package org.descrambler;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.algebra.ParallelStage;
import org.descrambler.internal.analyse.AnalysedTap;
import org.descrambler.internal.analyse.ErrorSummary;
import org.descrambler.internal.analyse.FunctionSteps;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.analyse.TapArrays;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.PeekableBatches;
import org.descrambler.internal.evaluate.Baseline;
import org.descrambler.internal.evaluate.KeptSamples;
import org.descrambler.internal.evaluate.LayerInputs;
import org.descrambler.internal.evaluate.MaskReader;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.evaluate.NoiseSamples;
import org.descrambler.internal.evaluate.TapResponse;
import org.descrambler.internal.export.InputOffsets;
import org.descrambler.internal.export.ModelExporter;
import org.descrambler.internal.export.ReducedExporter;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.internal.files.StoredFormats;
import org.descrambler.internal.function.Obstacle;
import org.descrambler.internal.gather.NonFiniteRows;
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
import org.descrambler.internal.save.EquationFile;
import org.descrambler.internal.save.PredictionFiles;
import org.descrambler.internal.save.ResultFile;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.internal.schema.PassSchema;
import org.descrambler.internal.schema.ReferenceResolver;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.internal.solve.TapSolver;
import org.descrambler.internal.statistics.TapMatrices;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.SampleSource;
import org.descrambler.support.Json;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/**
 * The steps in their order, each of which returns what the next one takes. A job is the plan. A run
 * gathers, asks the model what it uses, solves and tests. Saving exports the model and writes
 * files.
 */
final class Pipeline {
  private static final int MANY_MEGABYTES = 200;

  /** What is known after the first pass, whose moments are then let go of. */
  private record FirstPass(
      AnalysedTap.Context context,
      RunOutcome outcome,
      PassSchema schema,
      List<SolvedTap> taps,
      List<LabelledBatch> forReduction) {}

  private Pipeline() {}

  /** Runs on samples, which are read once for each group of taps whose moments fit in the heap. */
  static Result run(Job job, SampleSource samples) {
    List<Job> passes = job.passes(samples);
    ModelEvaluator model = new ModelEvaluator(job);
    return model.using(() -> run(model, passes, samples));
  }

  private static Result run(ModelEvaluator model, List<Job> passes, SampleSource samples) {
    ReferenceResolver fresh = new ReferenceResolver(false, null);
    FirstPass first = firstPass(model, passes.get(0), gather(model, passes.get(0), samples, fresh));
    ReferenceResolver settled = new ReferenceResolver(false, first.schema().references());
    List<SolvedTap> taps = new ArrayList<>(first.taps());
    for (Job pass : passes.subList(1, passes.size())) {
      Supplier<PassResult> again = () -> gather(model, pass, samples, settled);
      try (PassResult later = PassResult.again(first.outcome().summary(), again)) {
        taps.addAll(solve(first.context().kept(), pass, later));
      }
    }
    return analyse(first, taps);
  }

  /** Runs on the moments of an earlier pass. */
  static Result run(Job job, SavedMoments moments) {
    ModelEvaluator model = new ModelEvaluator(job);
    return model.using(
        () -> {
          FirstPass first = firstPass(model, job, moments.restore(model));
          return analyse(first, first.taps());
        });
  }

  /** Stops after the pass. */
  static SavedMoments moments(Job job, SampleSource samples, ReferenceResolver resolver) {
    Limits.checkMemory("Gathering all these layers at once", job.memory().onePass());
    ModelEvaluator model = new ModelEvaluator(job);
    try (PassResult pass = model.using(() -> gather(model, job, samples, resolver))) {
      pass.summary().source().reading().ifPresent(job::note);
      return SavedMoments.of(job.network(), pass, resolver.spare());
    }
  }

  private static PassResult gather(
      ModelEvaluator model, Job pass, SampleSource samples, ReferenceResolver resolver) {
    try (MaskReader masks =
            samples instanceof NoiseSamples ? MaskReader.none(pass) : MaskReader.of(pass);
        SampleSource.Cursor cursor = samples.open(pass.network().inputs())) {
      cursor.notes().forEach(pass::note);
      PeekableBatches batches = resolver.batches(pass, cursor, masks);
      return PassResult.gather(pass, samples, batches, resolver.schema(model, pass, batches));
    }
  }

  /**
   * Tells the score and what the model uses, which need no tap, and then solves the taps of this
   * pass.
   */
  private static FirstPass firstPass(ModelEvaluator model, Job pass, PassResult gathered) {
    try (gathered) {
      Job job = model.job();
      Settings settings = job.settings();
      SampleSummary summary = gathered.summary();
      Backends.noteFallback(job::note, settings.monitor);

      KeptSamples kept =
          new KeptSamples(
              model,
              new KeptSamples.Numbered(summary.kept(), gathered.picked().keptNumbers()),
              gathered.steps(),
              summary.output());
      Optional<Quantity> matched =
          gathered.schema().references().stream().map(ResolvedReference::quantity).findFirst();
      // A result can be asked for these even if its run had no report and no controls.
      Supplier<ModelSchema> schema =
          new Lazy<>(() -> model.using(() -> new ModelSchema(kept, summary.headers(), matched)));
      Supplier<Baseline> baseline = new Lazy<>(() -> Baseline.of(kept));
      // An axis that does not fit is refused even without a report.
      if (settings.report != ReportLevel.NONE
          || settings.asksTheModel()
          || settings.inputAxis != null
          || settings.outputAxis != null) requireNonNull(schema.get());
      if ((settings.control || settings.asksTheModel()) && !gathered.hasSeenOutputs())
        NonFiniteRows.noteAmong(kept);
      score(summary, gathered.schema()).ifPresent(settings.monitor::finding);
      RunOutcome outcome =
          new RunOutcome(
              model,
              summary,
              matched,
              schema,
              gathered.picked().table(),
              List.of(),
              RunOutcome.Answers.NONE);
      return new FirstPass(
          new AnalysedTap.Context(kept, schema, baseline),
          FunctionSteps.run(outcome, gathered.picked().chosen()),
          gathered.schema(),
          solve(kept, pass, gathered),
          gathered.forReduction());
    }
  }

  private static Optional<String> score(SampleSummary summary, PassSchema schema) {
    String doubt =
        " But the targets seem to be in another order than the model's; a note says what to do.";
    return summary
        .task()
        .map(
            task ->
                schema.inDoubt()
                    ? task.score() + doubt
                    : task + ErrorSummary.sentences(task, summary.residuals()));
  }

  /** Those of a run that descrambled nothing. Without any effort, they say that none was sought. */
  static Equations equations(Result result) {
    return result
        .equations()
        .orElseGet(
            () ->
                new Equations(
                    FunctionSteps.withEquations(result.outcome),
                    result.origin,
                    result.describeTask()));
  }

  private static List<SolvedTap> solve(KeptSamples kept, Job pass, PassResult gathered) {
    List<TapSite> sites = pass.plan().sites();
    Settings settings = pass.settings();
    TapSolver.Context context =
        new TapSolver.Context(
            settings,
            pass.method(),
            pass.store(),
            gathered.schema().references().stream().findFirst());
    ParallelStage stage =
        new ParallelStage(
            "Solving",
            settings.monitor,
            settings.criterion.concurrent() ? pass.memory().threads() : 1);
    Optional<LayerInputs> inputs =
        settings.control ? Optional.of(kept.layerInputs()) : Optional.empty();
    Function<TapSite, TapMatrices> matrices =
        site -> {
          TapMatrices own = gathered.matrices(pass, site, inputs.flatMap(all -> all.moments(site)));
          if (pass.method() != SolverKind.RESPONSE) return own;
          double steps =
              (double) requireNonNull(own.moments()).count()
                  / (double) gathered.summary().samples();
          return own.withResponse(
              TapResponse.of(
                  kept,
                  site,
                  gathered.schema().references().get(0).quantity(),
                  Math.max(1, steps)));
        };
    List<SolvedTap> taps =
        Parallel.withOneBlasThread(
            sites.stream().allMatch(TapSite::isSmall),
            () ->
                stage.map(
                    sites,
                    TapSite::tap,
                    TapSite::cost,
                    site -> new TapSolver(matrices.apply(site), context).solve()));
    taps.forEach(tap -> tap.notes().forEach(pass::note));
    return taps;
  }

  /** Does now whatever the report, or the controls, need the model for. */
  private static Result analyse(FirstPass first, List<SolvedTap> solved) {
    Job job = first.context().job();
    Settings settings = job.settings();
    SampleSummary summary = first.outcome().summary();
    if (summary.score() != null && summary.task().isEmpty())
      job.note("The model was not scored on the targets, which are all the same.");
    first.outcome().obstacle().map(RunOutcome::noResponse).ifPresent(job::note);
    int threads =
        settings.control ? job.memory().testedAtOnce(job.network()) : job.memory().threads();
    List<AnalysedTap> taps =
        new ParallelStage(settings.control ? "Testing" : "Analysing", settings.monitor, threads)
            .mapInParts(
                solved,
                SolvedTap::tap,
                tap -> job.plan().site(tap.tap()).cost(),
                (tap, progress) -> new AnalysedTap(tap, solved, first.context(), progress));
    for (AnalysedTap tap : taps)
      tap.untested()
          .ifPresent(
              why ->
                  settings.monitor.note(
                      "No intervention could run at %s: %s.".formatted(tap.solved().tap(), why)));
    RunOutcome outcome = first.outcome().with(taps);
    return new Result(
        outcome,
        new ModelExporter(outcome, settings.keep.isPresent() ? reduce(first) : null),
        score(summary, first.schema()));
  }

  /** Null, with a note, if there is no smaller model. */
  private static @Nullable ReducedExporter reduce(FirstPass first) {
    Job job = first.context().job();
    try {
      Factoring factoring = RankSearch.of(first.context().kept(), first.forReduction());
      factoring.notes(job.network()).forEach(job::note);
      return new ReducedExporter(job, factoring, first.schema());
    } catch (InputException e) {
      job.note("No reduced model is written: %s.".formatted(Obstacle.of(e, job::note).clause));
      return null;
    }
  }

  /** Writes the model into a folder, and checks it. */
  static Export export(Result result, Path folder) {
    Export export = result.exporter.write(folder, ResultFile.embedded(result.outcome));
    if (export.equivalence().equivalent()) return export;
    InputOffsets.refuse(result.outcome.summary().kept(), export.equivalence());
    throw new NotEquivalentException(export.equivalence(), result.outcome.job().isOrthogonal());
  }

  /** Stages the export, the arrays, the report and result.json, and then moves all into place. */
  static Export save(Result result, Path directory) {
    // Hashing a large data file takes as long as much of the rest.
    CompletableFuture<Provenance> provenance = CompletableFuture.supplyAsync(result::provenance);
    RunOutcome outcome = result.outcome;
    Monitor monitor = outcome.job().settings().monitor;
    Optional<Reporter> reporter = Result.reporter(result.reportLevel(), monitor);
    return StagedOutput.alone(
        directory,
        staging -> {
          Path folder = staging.folder();
          Export export =
              stage(
                  result, folder, directory, reporter.map(any -> directory.resolve("report.html")));
          Optional<ReducedModel> reduced =
              result.exporter.writeReduced(folder, () -> ResultFile.embeddedInReduced(outcome));
          outcome
              .uses()
              .ifPresent(
                  uses ->
                      ArrayFiles.write(
                          Map.of("response", Matrices.tensor(uses.response())), folder));
          if (result.equations().isPresent())
            Files.writeString(
                folder.resolve(EquationFile.NAME), Json.pretty(describe(result.equations().get())));
          if (outcome.rows().isPresent()) PredictionFiles.write(outcome.rows().get(), folder);
          if (reporter.isPresent())
            reporter.get().write(result, export, folder, monitor).forEach(monitor::note);
          long megabytes = staging.bytesInFolders() / 1_000_000;
          if (result.reportLevel() == ReportLevel.FULL && megabytes > MANY_MEGABYTES)
            monitor.note(
                "The layers' folders take %s MB. With --report page, only the page, and each layer's rotation, weights and picture are written."
                    .formatted(megabytes));
          JsonObject manifest =
              ResultFile.describe(
                  outcome,
                  export,
                  result.cost(),
                  reduced,
                  result.history().entries(),
                  Parallel.await(provenance));
          monitor.step("Saving", 0, -1);
          staging.publish(ResultFile.NAME, manifest, result.origin.files());
          export.notes().forEach(monitor::note);
          if (export.hasModel()) export.equivalence().notes().forEach(monitor::note);
          return export;
        });
  }

  /** Stages the page, the forms to take away and equation.json, and then moves all into place. */
  static List<Path> save(Equations equations, Path directory) {
    Settings settings = equations.outcome.job().settings();
    return StagedOutput.alone(
        directory,
        staging -> {
          Optional<Reporter> reporter = Result.reporter(settings.report, settings.monitor);
          if (reporter.isPresent())
            reporter.get().write(equations, staging.folder()).forEach(settings.monitor::note);
          JsonObject manifest = describe(equations);
          settings.monitor.step("Saving", 0, -1);
          staging.publish(EquationFile.NAME, manifest, equations.origin.files());
          return Stream.concat(
                  Stream.of(EquationFile.NAME),
                  StoredFormats.strings(manifest.get("files")).stream())
              .map(directory::resolve)
              .toList();
        });
  }

  private static JsonObject describe(Equations equations) {
    return EquationFile.describe(
        equations.found, equations.outcome.job().settings().effort, equations.provenance());
  }

  /**
   * Writes the model and the taps' arrays into a folder, and describes them as they will lie in the
   * directory.
   */
  private static Export stage(Result result, Path folder, Path directory, Optional<Path> report) {
    if (result.taps().isEmpty())
      return new Export(directory, null, report, null, Map.of(), List.of());
    Job job = result.outcome.job();
    Export staged =
        Parallel.beside(
            job.memory().runsTogether(job.network()),
            () -> export(result, folder),
            () -> writeArrays(result.outcome, folder));
    return new Export(
        directory,
        directory.resolve(Names.of(staged.model())),
        report,
        staged.equivalence(),
        staged.signals(),
        staged.notes());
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
