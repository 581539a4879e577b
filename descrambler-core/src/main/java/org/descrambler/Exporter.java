package org.descrambler;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.descrambler.analysis.Analysis;
import org.descrambler.data.Npy;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.output.FileNames;
import org.descrambler.internal.output.Staging;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;

/** Writes a result's model, proves it equivalent, and saves what goes with it. */
final class Exporter {
  private final Result result;
  private final Network network;
  private final Settings settings;

  Exporter(Result result) {
    this.result = result;
    network = result.network();
    settings = result.settings();
  }

  <T> T load(Result.Loader<T> loader) {
    return Staging.scratch(
        staging -> loader.load(write(staging.folder(), staging.folder()).model()));
  }

  Export save(Path directory) {
    // Hashing a large data file takes as long as much of the rest.
    CompletableFuture<Provenance> provenance = CompletableFuture.supplyAsync(result::provenance);
    return Staging.in(
        directory,
        staging -> {
          Export export = write(staging.folder(), directory);
          settings.monitor.step(settings.report ? "Writing the report" : "Writing arrays", 0, -1);
          for (TapResult tap : result.taps())
            arrays(tap, Files.createDirectory(staging.folder().resolve(tap.directory())));
          for (Reporter reporter : reporter(settings).stream().toList())
            reporter.write(result, export, staging.folder()).forEach(settings.monitor::note);
          JsonObject manifest = ResultFile.describe(result, export, Parallel.await(provenance));
          settings.monitor.step("Saving", 0, -1);
          staging.publish(ResultFile.NAME, manifest, result.origin().files());
          export.notes().forEach(settings.monitor::note);
          export.equivalence().notes().forEach(settings.monitor::note);
          return export;
        });
  }

  static Optional<Reporter> reporter(Settings settings) {
    return settings.report ? Services.load(Reporter.class).stream().findFirst() : Optional.empty();
  }

  private Export write(Path folder, Path destination) throws IOException {
    settings.monitor.step("Writing the model", 0, -1);
    String name = FileNames.export(network);
    ModelWriter.Written written =
        network
            .writer()
            .write(
                Rewrite.edits(network, result.taps(), settings.group),
                ResultFile.embedded(result),
                folder.resolve(name));
    Iterator<Batch> kept = result.kept().iterator();
    Equivalence equivalence =
        Verifier.check(
            network,
            network.reader().read(folder.resolve(name), null),
            () -> kept.hasNext() ? kept.next() : null,
            result.kept().stream().mapToLong(Batch::rows).sum(),
            settings.monitor);
    if (!equivalence.equivalent()) throw new NotEquivalentException(equivalence);
    Map<Tap, String> signals = new LinkedHashMap<>();
    for (TapResult tap : result.taps()) {
      signals.put(
          tap.tap(),
          requireNonNull(
              tap.site().isPre()
                  ? written.outputs().get(tap.tap().layer())
                  : written.inputs().get(tap.site().next().get(0).name())));
    }
    return new Export(
        destination,
        destination.resolve(name),
        reporter(settings).map(found -> destination.resolve("report.html")),
        equivalence,
        Collections.unmodifiableMap(signals),
        List.copyOf(written.notes()));
  }

  private void arrays(TapResult tap, Path folder) throws IOException {
    Npy.write(tap.p(), folder.resolve("P.npy"));
    Npy.write(tap.analysis().weights(), folder.resolve("weights.npy"));
    if (!settings.report) return;
    Map<String, Analysis> variants = new LinkedHashMap<>(Map.of("", tap.analysis()));
    tap.controlAnalysis().ifPresent(analysis -> variants.put("-control", analysis));
    tap.bothSides().ifPresent(analysis -> variants.put("-both-sides", analysis));
    List<Map<String, Tensor>> computed =
        Parallel.map(List.copyOf(variants.values()), settings.threads, Analysis::arrays);
    int next = 0;
    for (Map.Entry<String, Analysis> variant : variants.entrySet()) {
      if (!variant.getKey().isEmpty())
        Npy.write(
            variant.getValue().weights(), folder.resolve("weights" + variant.getKey() + ".npy"));
      for (Map.Entry<String, Tensor> array : computed.get(next++).entrySet())
        Npy.write(array.getValue(), folder.resolve(array.getKey() + variant.getKey() + ".npy"));
    }
    Npy.write(tap.rawAnalysis().weights(), folder.resolve("weights-raw.npy"));
    if (tap.signals() > 0) {
      Npy.write(tap.examples(), folder.resolve("signals.npy"));
      Npy.write(tap.rawExamples(), folder.resolve("signals-raw.npy"));
    }
    double[] stability = tap.validation().map(Validation::stability).orElse(new double[0]);
    if (stability.length > 0)
      Npy.write(Tensor.of(stability, stability.length), folder.resolve("stability.npy"));
  }
}
