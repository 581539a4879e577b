package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.InputException;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ReducedModelTest {
  private static final DMatrixRMaj X = Mlp.gaussian(1500, 20, 1, 1);
  private static final DMatrixRMaj FRESH = Mlp.gaussian(3000, 20, 1, 2);

  @TempDir Path folder;

  /** A first layer of that rank, which needs all of it. */
  private static Mlp ofRank(int rank, int outputs) {
    Mlp mlp = Mlp.random(1, "tanh", 20, 30, outputs);
    return mlp.with(
        0,
        mlp.layers()
            .get(0)
            .with(Mlp.times(Mlp.gaussian(30, rank, 0.5, 3), Mlp.gaussian(rank, 20, 0.25, 4))));
  }

  private static Descrambler open(Mlp mlp) {
    return ToyFormat.open(mlp).control(false).report(false);
  }

  private Mlp written(Result result) throws IOException {
    result.save(folder);
    JsonObject file = Json.read(folder.resolve(result.reduced().orElseThrow().fileName()));
    return new Mlp(List.of(new Gson().fromJson(file.get("toy"), Mlp.Layer[].class)));
  }

  @Test
  void findsTheRankOfALayerAndCountsWhatThatSaves() throws IOException {
    Result result = open(ofRank(3, 1)).keep(0.9999).run(Mlp.samples(X));
    ReducedModel reduced = result.reduced().orElseThrow();
    assertThat(reduced.ranks()).isEqualTo(Map.of("fc1", 3));
    assertThat(reduced.size().multiplications()).isEqualTo(3 * (20 + 30) + 30);
    assertThat(reduced.size().parameters()).isEqualTo(3 * (20 + 30) + 30 + 31);
    assertThat(reduced.original().parameters()).isEqualTo(20 * 30 + 30 + 31);
    assertThat(Mlp.distance(written(result).output(FRESH), ofRank(3, 1).output(FRESH)))
        .isLessThan(1e-5);
    JsonObject saved = Json.read(folder.resolve("result.json")).getAsJsonObject("reduced");
    assertThat(saved.get("bytes").getAsLong())
        .isEqualTo(Files.size(folder.resolve("model.reduced.toy")));
    assertThat(saved.get("layers").toString()).contains("\"layer\":\"fc1\",\"rank\":3");
    assertThat(reduced.toString()).contains("approximation").doesNotContain("quivalent");
  }

  @Test
  void dropsWhatLaterLayersCancelHoweverMuchItVaries() {
    Mlp linear = Mlp.random(2, "linear", 20, 30, 1);
    assertThat(open(linear).keep(0.999).run(Mlp.samples(X)).reduced().orElseThrow().ranks())
        .isEqualTo(Map.of("fc1", 1));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anOffsetOfTheInputsSurvivesWithOrWithoutABias(boolean biased) throws IOException {
    Mlp random = Mlp.random(2, "tanh", 20, 30, 2);
    Mlp mlp =
        biased
            ? random
            : random.with(0, new Mlp.Layer("fc1", random.layers().get(0).weights(), null, "tanh"));
    UnaryOperator<DMatrixRMaj> offset =
        x -> Matrices.of(x.numRows, 20, (i, j) -> 0.5 + (j < 3 ? x.get(i, j) : 0));
    Result result = open(mlp).keep(0.9999).run(Mlp.samples(offset.apply(X)));
    assertThat(result.reduced().orElseThrow().ranks()).containsEntry("fc1", biased ? 3 : 4);
    assertThat(
            Mlp.rSquared(
                written(result).output(offset.apply(FRESH)), mlp.output(offset.apply(FRESH))))
        .isGreaterThan(0.9999);
  }

  @Test
  void aSmallOutputKeepsItsShareBesideALargeOne() throws IOException {
    Mlp even = Mlp.random(4, "tanh", 20, 60, 2);
    DMatrixRMaj last = even.layers().get(1).weights();
    Mlp mlp =
        even.with(
            1,
            even.layers()
                .get(1)
                .with(Matrices.of(2, 60, (i, j) -> (i == 0 ? 5 : 1) * last.get(i, j))));
    DMatrixRMaj given = written(open(mlp).keep(0.9).run(Mlp.samples(X))).output(FRESH);
    assertThat(
            Mlp.rSquared(
                Matrices.column(Matrices.column(given, 1)),
                Matrices.column(Matrices.column(mlp.output(FRESH), 1))))
        .isGreaterThan(0.88);
  }

  @Test
  void withTargetsBothModelsAreScoredOnTheHeldOutOnes() {
    Mlp mlp = Mlp.random(4, "tanh", 20, 60, 2);
    DMatrixRMaj y = mlp.output(X);
    ReducedModel.Scores scores =
        open(mlp)
            .keep(0.9)
            .run(Samples.withTargets(Mlp.samples(X), Matrices.tensor(y)))
            .reduced()
            .orElseThrow()
            .heldOut();
    assertThat(scores.samples()).isEqualTo(500);
    assertThat(scores.originalTask().orElseThrow().rSquared().orElseThrow())
        .isCloseTo(1, within(1e-9));
    assertThat(scores.task().orElseThrow().rSquared().orElseThrow())
        .isCloseTo(scores.rSquared(), within(1e-9))
        .isBetween(0.9, 0.99);
  }

  @Test
  void whereNothingCanBeSavedItSaysWhyAndRemovesAnEarlierOne() throws IOException {
    open(ofRank(3, 1)).keep(0.99).run(Mlp.samples(X)).save(folder);
    Descrambler full = open(Mlp.random(5, "relu", 20, 20, 20));
    Map<String, Result> results =
        Map.of(
            "no layer keeps R² 0.9999",
            full.keep(0.9999).run(Mlp.samples(X)),
            "50 different samples are too few",
            full.keep(0.5)
                .run(
                    Mlp.samples(
                        Matrices.rows(X, IntStream.range(0, 900).map(i -> i % 50).toArray()))),
            "two smaller ones",
            open(Mlp.random(5, "relu", 20, 1, 1)).keep(0.5).run(Mlp.samples(X)));
    for (Map.Entry<String, Result> each : results.entrySet()) {
      each.getValue().save(folder);
      assertThat(each.getValue().notes())
          .anyMatch(note -> note.startsWith("No reduced model") && note.contains(each.getKey()));
      assertThat(each.getValue().reduced()).isEmpty();
      assertThat(folder.resolve("model.reduced.toy")).doesNotExist();
      assertThat(Json.read(folder.resolve("result.json")).get("reduced").isJsonNull()).isTrue();
    }
  }

  @Test
  void momentsServeWithTheSamplesThatTheyKept() {
    Descrambler model = open(ofRank(3, 1)).keep(0.9999);
    assertThat(model.solve(model.gather(Mlp.samples(X))).reduced().orElseThrow().ranks())
        .isEqualTo(Map.of("fc1", 3));
  }

  @Test
  void noiseAndAShareOutsideZeroToOneAreRefused() {
    Descrambler model = open(ofRank(3, 1));
    assertThatThrownBy(() -> model.keep(0.9).run())
        .isInstanceOf(InputException.class)
        .hasMessageContaining("real samples");
    for (double share : new double[] {0, 1, -0.5, 99, Double.NaN})
      assertThatThrownBy(() -> model.keep(share))
          .isInstanceOf(InputException.class)
          .hasMessageContaining("between 0 and 1");
    assertThatThrownBy(() -> model.expose(true).run())
        .isInstanceOf(InputException.class)
        .hasMessageContaining("only the plain export");
  }
}
