package org.descrambler;

import com.google.gson.JsonObject;
import java.util.Locale;
import java.util.stream.Stream;
import org.descrambler.support.Json;
import org.descrambler.support.Names;

/** result.json, and the provenance that an export embeds. */
final class ResultFile {
  static final String NAME = "result.json";
  static final int FORMAT = 1;

  private ResultFile() {}

  static JsonObject describe(Result result, Export export, Provenance provenance) {
    Equivalence check = export.equivalence();
    return Json.with("format", FORMAT)
        .with("model", Names.of(export.model()))
        .with(
            "taps",
            result.taps().stream().map(tap -> describe(tap, result.settings(), export)).toList())
        .with(
            "skipped",
            result.skipped().entrySet().stream()
                .map(
                    skip ->
                        Json.with("layer", skip.getKey().layer())
                            .with("tap", skip.getKey().side())
                            .with("reason", skip.getValue()))
                .toList())
        .with(
            "equivalence",
            Json.with("maxAbsError", check.maxAbsError())
                .with("maxRelativeError", check.maxRelativeError())
                .with("tolerance", check.tolerance())
                .with("samples", check.samples())
                .with("compared", check.compared())
                .with("notes", check.notes()))
        .with(
            "history",
            result.history().entries().stream()
                .map(
                    entry ->
                        Json.with("epoch", entry.epoch())
                            .with("layer", entry.tap().layer())
                            .with("tap", entry.tap().side())
                            .with("before", entry.before())
                            .with("after", entry.after())
                            .with("control", entry.control().map(ResultFile::describe)))
                .toList())
        .with("notes", Stream.concat(result.notes().stream(), export.notes().stream()).toList())
        .with("provenance", describe(provenance))
        .build();
  }

  static JsonObject describe(Provenance provenance) {
    return Json.with("version", provenance.version())
        .with("java", provenance.javaVersion())
        .with("algebra", provenance.algebra())
        .with("modelFormat", provenance.format())
        .with("modelFiles", provenance.modelFiles())
        .with("data", provenance.data())
        .with("dataFiles", provenance.dataFiles())
        .with("samples", provenance.samples())
        .with("options", provenance.options())
        .with("command", provenance.command())
        .build();
  }

  /** Models travel, so this names no folder and no data file. */
  static String embedded(Result result) {
    return Json.compact(
        Json.with("format", FORMAT)
            .with("version", Provenance.VERSION)
            .with("modelFiles", result.origin().modelHashes())
            .with("options", result.settings().flags())
            .with("taps", result.taps().stream().map(ResultFile::summary).toList())
            .build());
  }

  private static JsonObject summary(TapResult tap) {
    return Json.with("layer", tap.tap().layer())
        .with("tap", tap.tap().side())
        .with("criterion", tap.criterion().name())
        .with("solver", tap.solver())
        .with("before", tap.before())
        .with("after", tap.after())
        .with("bound", tap.bound())
        .build();
  }

  private static JsonObject describe(TapResult tap, Settings settings, Export export) {
    JsonObject entry = summary(tap);
    Json.with("control", tap.control().map(ResultFile::describe))
        .with("directory", tap.directory())
        .with(
            "verdict",
            tap.control()
                .map(
                    control ->
                        control.verdict() == Control.Verdict.DIFFERENT
                            ? "different"
                            : "no-different"))
        .with("number", tap.layerNumber())
        .with("width", tap.width())
        .with("signals", tap.signals())
        .with("signal", export.signals().get(tap.tap()))
        .with("options", tap.criterion().options())
        .with("group", settings.group.name().toLowerCase(Locale.ROOT))
        .with("nextWeight", settings.nextWeight)
        .with("gap", tap.gap())
        .with("stopReason", tap.stopReason())
        .with("iterations", tap.iterations())
        .with("gradientNorm", tap.gradientNorm())
        .with(
            "validation",
            tap.validation()
                .map(
                    halves ->
                        Json.with("fitted", halves.fitted())
                            .with("heldOut", halves.heldOut())
                            .with("components", halves.stability().length)
                            .with("stableComponents", halves.stableComponents())))
        .with(
            "findings",
            !settings.report
                ? null
                : tap.findings().stream()
                    .map(
                        finding ->
                            Json.with("kind", finding.kind())
                                .with("sentence", finding.sentence())
                                .with("values", finding.values())
                                .with("inControl", finding.inControl()))
                    .toList())
        .build()
        .entrySet()
        .forEach(member -> entry.add(member.getKey(), member.getValue()));
    return entry;
  }

  private static JsonObject describe(Control control) {
    return Json.with("trained", control.trained()).with("shuffled", control.shuffled()).build();
  }
}
