package org.descrambler;

import com.google.gson.JsonObject;
import java.util.Locale;
import java.util.stream.Stream;
import org.descrambler.data.internal.Containers;
import org.descrambler.internal.output.Json;

/** result.json, and the provenance that an export embeds. */
final class ResultFile {
  static final String NAME = "result.json";
  static final int FORMAT = 1;

  private ResultFile() {}

  static JsonObject describe(Result result, Export export, Provenance provenance) {
    Equivalence check = export.equivalence();
    return Json.object(
        "format",
        FORMAT,
        "model",
        Containers.label(export.model()),
        "taps",
        result.taps().stream().map(tap -> describe(tap, result.settings(), export)).toList(),
        "skipped",
        result.skipped().entrySet().stream()
            .map(
                skip ->
                    Json.object(
                        "layer",
                        skip.getKey().layer(),
                        "tap",
                        skip.getKey().side(),
                        "reason",
                        skip.getValue()))
            .toList(),
        "equivalence",
        Json.object(
            "maxAbsError",
            check.maxAbsError(),
            "maxRelativeError",
            check.maxRelativeError(),
            "tolerance",
            check.tolerance(),
            "samples",
            check.samples(),
            "compared",
            check.compared(),
            "notes",
            check.notes()),
        "history",
        result.history().entries().stream()
            .map(
                entry ->
                    Json.object(
                        "epoch",
                        entry.epoch(),
                        "layer",
                        entry.tap().layer(),
                        "tap",
                        entry.tap().side(),
                        "before",
                        entry.before(),
                        "after",
                        entry.after(),
                        "control",
                        entry.control().map(ResultFile::describe)))
            .toList(),
        "notes",
        Stream.concat(result.notes().stream(), export.notes().stream()).toList(),
        "provenance",
        describe(provenance));
  }

  static JsonObject describe(Provenance provenance) {
    return Json.object(
        "version",
        provenance.version(),
        "java",
        provenance.javaVersion(),
        "algebra",
        provenance.algebra(),
        "modelFormat",
        provenance.format(),
        "modelFiles",
        provenance.modelFiles(),
        "data",
        provenance.data(),
        "dataFiles",
        provenance.dataFiles(),
        "samples",
        provenance.samples(),
        "options",
        provenance.options(),
        "command",
        provenance.command());
  }

  /** Models travel, so this names no folder and no data file. */
  static String embedded(Result result) {
    return Json.compact(
        Json.object(
            "format",
            FORMAT,
            "version",
            Provenance.VERSION,
            "modelFiles",
            result.origin().modelHashes(),
            "options",
            result.settings().flags(),
            "taps",
            result.taps().stream().map(ResultFile::summary).toList()));
  }

  private static JsonObject summary(TapResult tap) {
    return Json.object(
        "layer",
        tap.tap().layer(),
        "tap",
        tap.tap().side(),
        "criterion",
        tap.criterion().name(),
        "solver",
        tap.solver(),
        "before",
        tap.before(),
        "after",
        tap.after(),
        "bound",
        tap.bound());
  }

  private static JsonObject describe(TapResult tap, Settings settings, Export export) {
    JsonObject entry = summary(tap);
    Json.object(
            "control",
            tap.control().map(ResultFile::describe),
            "directory",
            tap.directory(),
            "verdict",
            tap.control()
                .map(
                    control ->
                        control.verdict() == Control.Verdict.DIFFERENT
                            ? "different"
                            : "no-different"),
            "number",
            tap.layerNumber(),
            "width",
            tap.width(),
            "signals",
            tap.signals(),
            "signal",
            export.signals().get(tap.tap()),
            "options",
            tap.criterion().options(),
            "group",
            settings.group.name().toLowerCase(Locale.ROOT),
            "nextWeight",
            settings.nextWeight,
            "gap",
            tap.gap(),
            "stopReason",
            tap.stopReason(),
            "iterations",
            tap.iterations(),
            "gradientNorm",
            tap.gradientNorm(),
            "validation",
            tap.validation()
                .map(
                    halves ->
                        Json.object(
                            "fitted",
                            halves.fitted(),
                            "heldOut",
                            halves.heldOut(),
                            "components",
                            halves.stability().length,
                            "stableComponents",
                            halves.stableComponents())),
            "findings",
            !settings.report
                ? null
                : tap.findings().stream()
                    .map(
                        finding ->
                            Json.object(
                                "kind",
                                finding.kind(),
                                "sentence",
                                finding.sentence(),
                                "values",
                                finding.values(),
                                "inControl",
                                finding.inControl()))
                    .toList())
        .entrySet()
        .forEach(member -> entry.add(member.getKey(), member.getValue()));
    return entry;
  }

  private static JsonObject describe(Control control) {
    return Json.object("trained", control.trained(), "shuffled", control.shuffled());
  }
}
