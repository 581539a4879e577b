package org.descrambler.cli;

import com.google.gson.JsonElement;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.TapResult;
import org.descrambler.data.Npy;
import org.descrambler.data.Samples;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Probe;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Json;

/**
 * Serves the Python checks in one JVM. Each line of input is {"args": [...]}: a command line, or
 * "signals" MODEL DATA FOLDER, which saves every signal of every dense layer, or "judge" MODEL DATA
 * CRITERION, which gives the first tap's verdict and the findings that are not in its control.
 */
public final class InteropServer {
  private InteropServer() {}

  public static void main(String[] unused) throws IOException {
    BufferedReader in =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line = in.readLine(); line != null; line = in.readLine()) {
      List<String> words =
          Json.list(Json.parse(line, "The request").get("args")).stream()
              .map(JsonElement::getAsString)
              .toList();
      Cli result =
          switch (words.get(0)) {
            case "signals" ->
                signals(Path.of(words.get(1)), Path.of(words.get(2)), Path.of(words.get(3)));
            case "judge" -> judge(Path.of(words.get(1)), Path.of(words.get(2)), words.get(3));
            default -> Cli.run(words.toArray());
          };
      System.out.println(
          Json.compact(
              Json.with("code", result.code())
                  .with("out", result.out())
                  .with("err", result.err())
                  .build()));
    }
  }

  private static Cli judge(Path model, Path data, String criterion) {
    TapResult tap =
        Descrambler.open(model)
            .criterion(Criteria.named(criterion))
            .run(Samples.from(data))
            .taps()
            .get(0);
    Stream<String> found =
        tap.findings().stream()
            .filter(finding -> !finding.inControl())
            .map(finding -> " " + finding.kind());
    return new Cli(
        0, tap.control().orElseThrow().verdict().name() + found.collect(Collectors.joining()), "");
  }

  private static Cli signals(Path model, Path data, Path folder) throws IOException {
    try {
      Network network = Descrambler.open(model).network();
      List<Probe> probes =
          network.layers().stream()
              .filter(layer -> layer.signalObstacle().isEmpty() && layer.obstacle().isEmpty())
              .flatMap(
                  layer ->
                      Stream.of(Probe.Point.values())
                          .filter(point -> point != Probe.Point.POST || !layer.next().isEmpty())
                          .map(point -> new Probe(layer.name(), point)))
              .toList();
      try (SampleSource.Cursor cursor =
              Samples.from(data).transposed(false).open(network.inputs());
          ActivationPropagator propagator = network.signals(probes, 1)) {
        List<Tensor> signals = propagator.run(cursor.next(10_000, 0));
        for (int i = 0; i < probes.size(); i++)
          Npy.write(
              signals.get(i),
              folder.resolve(
                  probes.get(i).layer().replace('/', '.') + "-" + probes.get(i).point() + ".npy"));
      }
      return new Cli(0, "", "");
    } catch (InputException e) {
      return new Cli(2, "", e.getMessage());
    }
  }
}
