package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonElement;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.SampleSource;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Networks with set weights, whose equations are known. */
class EquationTest {
  @TempDir Path folder;

  private static Mlp network(double[][] first, String activation, double[]... second) {
    return new Mlp(
        List.of(
            new Mlp.Layer("fc1", new DMatrixRMaj(first), null, activation),
            new Mlp.Layer("fc2", new DMatrixRMaj(second), null, "linear")));
  }

  private static Descrambler open(Mlp mlp) {
    return Descrambler.of(ToyFormat.network(mlp))
        .inputAxis(Axis.labels(List.of("a", "b c", "idle")));
  }

  /** 3.7 tanh(a − 2 b). */
  private static Descrambler saturating() {
    return open(network(new double[][] {{1, -2, 0}, {0, 0, 1}}, "tanh", new double[] {3.7, 0}))
        .outputAxis(Axis.labels(List.of("y")));
  }

  /** Two sums, and one output that is always 0. */
  private static Descrambler linear() {
    return open(network(
            Matrices.identity(3).get2DData(),
            "linear",
            new double[] {2, 0, 0},
            new double[] {1, -1, 0},
            new double[3]))
        .outputAxis(Axis.labels(List.of("p", "q", "r")));
  }

  private static SampleSource rows(int count) {
    return Mlp.samples(Mlp.gaussian(count, 3, 1, 7));
  }

  @Test
  void theEquationIsTheNetworksOnAnyNumberOfThreads() {
    Equations found = saturating().threads(1).equations(rows(300));
    Equation y = found.of("y");

    assertThat(y).hasToString("y = 3.7*tanh(a - 2*b_c)");
    assertThat(y.isApproximation()).isFalse();
    assertThat(y.evaluate(Map.of("a", 0.3, "b c", -1)))
        .isCloseTo(3.7 * Math.tanh(2.3), within(1e-12));
    assertThat(y.symbols()).extracting(Equation.Symbol::column).containsExactly("a", "b c");
    assertThat(y.front()).extracting(Equation::size).isSorted().contains(y.size());
    assertThatThrownBy(() -> y.evaluate(Map.of("a", 1)))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("\"b c\"");
    Equations again = saturating().threads(3).equations(rows(300));
    assertThat(again).hasToString(found.toString());
    assertThat(again.of("y").front().toString()).isEqualTo(y.front().toString());
  }

  @Test
  void eachOutputGetsAnEquationOrAReason() {
    Equations found = linear().equations(rows(200));

    assertThat(found.all())
        .extracting(Equation::toString)
        .containsExactly("p = 2*a", "q = a - b_c");
    assertThat(found.missing())
        .containsExactly("No equation was sought for r, since it does not vary with the columns.");
    assertThatThrownBy(() -> found.of("r")).hasMessageContaining("does not vary");
  }

  @Test
  void repeatedRowsDoNotCountTowardATest() {
    DMatrixRMaj few = Mlp.gaussian(20, 3, 1, 7);

    Equations found =
        linear().equations(Mlp.samples(Matrices.of(400, 3, (i, j) -> few.get(i % 20, j))));

    assertThat(found.all()).isEmpty();
    assertThat(found.missing())
        .singleElement()
        .asString()
        .contains("20 different rows are too few");
  }

  @Test
  void explainSearchesUnlessTheEffortIsZeroAndRunOnlyIfAsked() {
    assertThat(linear().explain(rows(60)).equations().orElseThrow().all()).hasSize(2);
    assertThat(linear().effort(0).explain(rows(60)).equations()).isEmpty();
    assertThat(linear().run(rows(60)).equations()).isEmpty();
    assertThat(linear().effort(1).run().equations().orElseThrow().missing().get(0))
        .contains("noise");
    assertThatThrownBy(() -> linear().effort(-1)).isInstanceOf(InputException.class);
  }

  @Test
  void aLongSearchShowsProgressAndCanBeCancelled() {
    Monitor impatient =
        new Monitor() {
          private volatile boolean advanced;

          @Override
          public void progress(String stage, long done, long total) {
            if (stage.equals("Seeking y") && done > 0) advanced = true;
          }

          @Override
          public boolean cancelled() {
            return advanced;
          }
        };

    assertThatThrownBy(() -> saturating().effort(10).monitor(impatient).equations(rows(300)))
        .isInstanceOf(CancellationException.class)
        .hasMessageContaining("Seeking y");
  }

  @Test
  void everyFieldOfTheStoredFormatIsStillWritten() throws IOException {
    DMatrixRMaj x = Mlp.gaussian(60, 3, 1, 7);
    DMatrixRMaj y = Matrices.of(60, 3, (i, j) -> x.get(i, 0) + j);
    linear().equations(Samples.withTargets(Mlp.samples(x), Matrices.tensor(y))).save(folder);

    try (InputStream stored =
        getClass().getResourceAsStream("/stored/format1-equation/equation.json")) {
      assertThat(fields("", Json.read(folder.resolve("equation.json"))))
          .containsAll(fields("", Json.parse(Json.read(stored, "stored"), "stored")).toList());
    }
  }

  private static Stream<String> fields(String path, JsonElement value) {
    if (value.isJsonArray())
      return Json.list(value).stream().flatMap(item -> fields(path + "[]", item));
    if (!value.isJsonObject() || path.endsWith("Files")) return Stream.of(path);
    return value.getAsJsonObject().entrySet().stream()
        .flatMap(
            entry ->
                fields(
                    path + "." + (path.endsWith("symbols") ? "*" : entry.getKey()),
                    entry.getValue()));
  }
}
