package org.descrambler.benchmarks;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Explainer;
import org.descrambler.Result;
import org.descrambler.Solver;
import org.descrambler.TapResult;
import org.descrambler.data.Npy;
import org.descrambler.data.Samples;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.SampleSource;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Answers each line of input, {"job", "model", "data", …}, with one line of measurements. */
public final class Worker {
  private Worker() {}

  public static void main(String[] unused) throws IOException {
    BufferedReader in =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = in.readLine(); line != null; line = in.readLine())
      System.out.println(new Gson().toJson(measure(new Gson().fromJson(line, JsonObject.class))));
  }

  private static Map<String, Double> measure(JsonObject request) {
    String job = request.get("job").getAsString();
    if (job.equals("listener")) return ListenerMemory.measure();
    Supplier<Descrambler> model =
        () ->
            Descrambler.open(Path.of(request.get("model").getAsString()))
                .control(request.has("control"))
                .report(false);
    Path[] files =
        Collections.nCopies(
                request.has("copies") ? request.get("copies").getAsInt() : 1,
                Path.of(request.get("data").getAsString()))
            .toArray(Path[]::new);
    SampleSource samples = Samples.from(files);
    return switch (job) {
      case "run" -> timed(() -> model.get().run(samples));
      case "equation" -> searching(model.get(), samples, request);
      case "row" -> explaining(model.get(), samples, Npy.readMatrix(files[0]));
      case "profile" -> Profile.shares(() -> model.get().run(samples));
      case "heap" -> liveHeap(model.get(), samples);
      case "solve" ->
          solving(
              model
                  .get()
                  .criterion(Criteria.named(request.get("criterion").getAsString()))
                  .solver(Solver.valueOf(request.get("solver").getAsString()))
                  .maxIterations(request.get("iterations").getAsInt()),
              samples);
      default -> throw new IllegalArgumentException(job);
    };
  }

  private static Map<String, Double> timed(Supplier<Result> work) {
    long start = System.nanoTime();
    TapResult tap = work.get().taps().get(0);
    return Map.of(
        "seconds",
        (System.nanoTime() - start) / 1e9,
        "objective",
        tap.after(),
        "iterations",
        (double) tap.iterations());
  }

  /** The median time of a row, on the second pass over all. */
  private static Map<String, Double> explaining(
      Descrambler model, SampleSource samples, DMatrixRMaj rows) {
    double[] seconds = new double[rows.numRows];
    try (Explainer explainer = model.explainer(samples)) {
      for (int i = 0; i < 2 * seconds.length; i++) {
        double[] row = CommonOps_DDRM.extractRow(rows, i % seconds.length, null).data;
        long start = System.nanoTime();
        explainer.explain(row);
        seconds[i % seconds.length] = (System.nanoTime() - start) / 1e9;
      }
    }
    Arrays.sort(seconds);
    return Map.of("seconds", seconds[seconds.length / 2]);
  }

  /** The processor time of a whole search, on all threads, from opened model to tested equation. */
  private static Map<String, Double> searching(
      Descrambler model, SampleSource samples, JsonObject request) {
    Supplier<Duration> used = () -> ProcessHandle.current().info().totalCpuDuration().orElseThrow();
    Duration before = used.get();
    model
        .effort(request.get("effort").getAsInt())
        .equations(samples)
        .save(Path.of(request.get("out").getAsString()));
    return Map.of("processor", used.get().minus(before).toMillis() / 1e3);
  }

  /** Times from the start of the solving stage: from gathered moments to P and PW. */
  private static Map<String, Double> solving(Descrambler model, SampleSource samples) {
    AtomicLong start = new AtomicLong();
    TapResult tap =
        model
            .monitor(
                new Monitor() {
                  @Override
                  public void progress(String stage, long done, long total) {
                    if (stage.startsWith("Solving")) start.compareAndSet(0, System.nanoTime());
                  }
                })
            .run(samples)
            .taps()
            .get(0);
    return Map.of(
        "seconds",
        (System.nanoTime() - start.get()) / 1e9,
        "objective",
        tap.after(),
        "iterations",
        (double) tap.iterations());
  }

  /** The heap that survives a collection, nine tenths of the way through the samples. */
  private static Map<String, Double> liveHeap(Descrambler model, SampleSource samples) {
    AtomicLong bytes = new AtomicLong();
    model
        .monitor(
            new Monitor() {
              @Override
              public void progress(String stage, long done, long total) {
                if (bytes.get() > 0 || !stage.startsWith("Reading") || done < total - total / 10)
                  return;
                System.gc();
                bytes.set(Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory());
              }
            })
        .run(samples);
    return Map.of("megabytes", (double) bytes.get() / 1e6);
  }
}
