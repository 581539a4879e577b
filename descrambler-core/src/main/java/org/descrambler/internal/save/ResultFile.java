package org.descrambler.internal.save;

import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.descrambler.Control;
import org.descrambler.Cost;
import org.descrambler.Directions;
import org.descrambler.Equivalence;
import org.descrambler.Export;
import org.descrambler.Fidelity;
import org.descrambler.History;
import org.descrambler.Picture;
import org.descrambler.Prediction;
import org.descrambler.Provenance;
import org.descrambler.ReducedModel;
import org.descrambler.ReportLevel;
import org.descrambler.Residuals;
import org.descrambler.Significance;
import org.descrambler.Task;
import org.descrambler.Validation;
import org.descrambler.analysis.Finding;
import org.descrambler.internal.analyse.AnalysedTap;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.files.StoredFormats;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.schema.ModelSchema;
import org.descrambler.internal.solve.Solution;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.support.Json;
import org.descrambler.support.Names;

/** result.json, and the provenance that an export embeds. */
public final class ResultFile {
  public static final String NAME = "result.json";
  static final int FORMAT = 1;

  private ResultFile() {}

  public static JsonObject describe(
      RunOutcome outcome,
      Export export,
      Cost cost,
      Optional<ReducedModel> reduced,
      List<History.Entry> history,
      Provenance provenance) {
    Job job = outcome.job();
    List<Json.Members> skipped = new ArrayList<>();
    job.plan()
        .skipped()
        .forEach((tap, why) -> skipped.add(StoredFormats.describe(tap).with("reason", why)));
    Optional<ModelSchema> schema =
        job.settings().report == ReportLevel.NONE
            ? Optional.empty()
            : Optional.of(outcome.schema().get());
    return Json.with("format", FORMAT)
        .with("model", export.hasModel() ? Names.of(export.model()) : null)
        .with("undescrambled", job.plan().whyEmpty(job.network()))
        .with("reading", outcome.summary().source().reading())
        .with("task", outcome.summary().task().map(ResultFile::describe))
        .with(
            "worstRows",
            outcome
                .summary()
                .residuals()
                .map(found -> found.worst().stream().map(row -> describe(row, found)).toList()))
        .with("input", schema.flatMap(ModelSchema::input).map(StoredFormats::describe))
        .with("output", schema.flatMap(ModelSchema::output).map(StoredFormats::describe))
        .with("reference", outcome.reference().map(StoredFormats::describe))
        .with("uses", UsesJson.describe(outcome))
        .with(
            "predictions",
            outcome.rows().stream()
                .flatMap(rows -> rows.listed().stream())
                .map(PredictionFiles::describe)
                .toList())
        .with("explained", outcome.rows().map(PredictionFiles::describe))
        .with(
            "taps",
            outcome.taps().stream().map(tap -> describe(tap, job.settings(), export)).toList())
        .with("skipped", skipped)
        .with("cost", describe(cost))
        .with("equivalence", export.hasModel() ? describe(export.equivalence()) : null)
        .with("exposed", job.settings().expose)
        .with("namesPreserved", job.settings().keepsNames())
        .with("reduced", reduced.map(found -> ReducedJson.describe(found, job.network())))
        .with("history", history.stream().map(ResultFile::describe).toList())
        .with("notes", Stream.concat(job.notes().stream(), export.notes().stream()).toList())
        .with("provenance", describe(provenance))
        .build();
  }

  public static Json.Members describe(Provenance provenance) {
    return Json.with("version", provenance.version())
        .with("java", provenance.javaVersion())
        .with("algebra", provenance.algebra())
        .with("modelFormat", provenance.format())
        .with("modelFiles", provenance.modelFiles())
        .with("data", provenance.data())
        .with("dataFiles", provenance.dataFiles())
        .with("samples", provenance.samples())
        .with("options", provenance.options())
        .with("command", provenance.command());
  }

  /** Models travel, so this names no folder and no data file. */
  public static String embedded(RunOutcome outcome) {
    Settings settings = outcome.job().settings();
    return Json.compact(
        Json.with("format", FORMAT)
            .with("version", StoredFormats.VERSION)
            .with("modelFiles", outcome.job().settings().modelHashes)
            .with("options", settings.flags())
            .with("taps", outcome.solved().stream().map(tap -> summary(tap, settings)).toList())
            .build());
  }

  /** A reduced model has no taps, and says that it is not the original's equal. */
  public static String embeddedInReduced(RunOutcome outcome) {
    return Json.compact(
        Json.with("format", FORMAT)
            .with("version", StoredFormats.VERSION)
            .with("modelFiles", outcome.job().settings().modelHashes)
            .with("options", outcome.job().settings().flags())
            .with("taps", List.of())
            .with("reduced", Json.with("keep", outcome.job().settings().keep))
            .build());
  }

  private static Json.Members summary(SolvedTap tap, Settings settings) {
    Solution.Score solution = tap.solution();
    return StoredFormats.describe(tap.tap())
        .with("criterion", settings.criterion.name())
        .with("solver", solution.search().solver())
        .with("before", solution.before())
        .with("after", solution.after())
        .with("bound", solution.bound());
  }

  private static Json.Members describe(AnalysedTap analysed, Settings settings, Export export) {
    SolvedTap tap = analysed.solved();
    Solution.Search search = tap.solution().search();
    Optional<Control> control =
        Optional.ofNullable(tap.checks().control()).map(SolvedTap.Shuffled::numbers);
    boolean reported = settings.report != ReportLevel.NONE;
    return summary(tap, settings)
        .with("control", control.map(ResultFile::describe))
        .with("directory", analysed.site().directory())
        .with(
            "verdict",
            control
                .map(Control::verdict)
                .or(() -> tap.significance().map(Significance::verdict))
                .map(ResultFile::verdict))
        .with("number", analysed.site().number())
        .with("width", analysed.site().width())
        .with("signals", tap.signals().count())
        .with("signal", export.signals().get(tap.tap()))
        .with("options", settings.criterion.options())
        .with("group", settings.group.name().toLowerCase(Locale.ROOT))
        .with("orthogonal", analysed.isOrthogonal())
        .with("nextWeight", settings.nextWeight)
        .with("gap", tap.solution().gap())
        .with("stopReason", search.stop())
        .with("iterations", search.iterations())
        .with("gradientNorm", search.gradientNorm())
        .with(
            "validation", Optional.ofNullable(tap.checks().validation()).map(ResultFile::describe))
        .with("pValue", tap.significance().map(Significance::pValue))
        .with("fidelity", analysed.fidelity().map(ResultFile::describe))
        .with("directions", analysed.directions().map(ResultFile::describe))
        .with("untested", analysed.untested())
        .with(
            "prediction", Optional.ofNullable(tap.checks().prediction()).map(ResultFile::describe))
        .with("axes", reported ? describe(analysed.picture()) : null)
        .with(
            "findings",
            reported ? analysed.findings().stream().map(ResultFile::describe).toList() : null);
  }

  /** A class is given by its label, where that is known. */
  private static Json.Members describe(Residuals.Row row, Residuals all) {
    Function<List<Double>, Object> shown =
        values -> all.classified() ? all.label(values.get(0)) : values;
    return Json.with("row", row.number())
        .with("predicted", shown.apply(row.predicted()))
        .with("measured", shown.apply(row.measured()));
  }

  private static Json.Members describe(Cost cost) {
    return Json.with("parameters", cost.parameters())
        .with("multiplications", cost.multiplications())
        .with("added", cost.added());
  }

  private static Json.Members describe(Prediction prediction) {
    return Json.with("rSquared", prediction.rSquared())
        .with("byNeuron", Arrays.stream(prediction.byNeuron()).boxed().toList());
  }

  private static Json.Members describe(Picture picture) {
    return Json.with("rows", StoredFormats.describe(picture.rows()))
        .with("columns", StoredFormats.describe(picture.columns()));
  }

  static Json.Members describe(Task task) {
    if (task.rSquared().isPresent())
      return Json.with("rSquared", task.rSquared())
          .with("rmse", task.rmse())
          .with("medianRelativeError", task.medianRelativeError());
    return Json.with("accuracy", task.accuracy()).with("chance", task.chance());
  }

  private static Json.Members describe(Fidelity curve) {
    return Json.with("components", curve.components())
        .with("rSquared", curve.rSquared())
        .with("agreement", curve.agreement().isEmpty() ? null : curve.agreement())
        .with("needed", curve.needed())
        .with("samples", curve.samples());
  }

  private static Json.Members describe(Directions curve) {
    return Json.with("counts", curve.counts())
        .with("rSquared", curve.rSquared())
        .with("needed", curve.needed());
  }

  private static String verdict(Control.Verdict verdict) {
    return verdict == Control.Verdict.DIFFERENT ? "different" : "no-different";
  }

  private static Json.Members describe(Control control) {
    return Json.with("trained", control.trained()).with("shuffled", control.shuffled());
  }

  private static Json.Members describe(Validation halves) {
    return Json.with("fitted", halves.fitted())
        .with("heldOut", halves.heldOut())
        .with("components", halves.stability().length)
        .with("stableComponents", halves.stableComponents());
  }

  private static Json.Members describe(Finding finding) {
    return Json.with("kind", finding.kind())
        .with("sentence", finding.sentence())
        .with("values", finding.values())
        .with("inControl", finding.inControl());
  }

  private static Json.Members describe(Equivalence check) {
    return Json.with("maxAbsError", check.maxAbsError())
        .with("maxRelativeError", check.maxRelativeError())
        .with("tolerance", check.tolerance())
        .with("samples", check.samples())
        .with("compared", check.compared())
        .with("notes", check.notes());
  }

  private static Json.Members describe(History.Entry entry) {
    return Json.with("epoch", entry.epoch())
        .with("layer", entry.tap().layer())
        .with("tap", entry.tap().side())
        .with("before", entry.before())
        .with("after", entry.after())
        .with("control", entry.control().map(ResultFile::describe));
  }
}
