package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.Mutations;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Npy;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.Parallel;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.descrambler.support.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SavingTest {
  private static final Mlp MLP = Mlp.random(1, "tanh", 5, 8, 6, 2);
  private static final Descrambler MODEL = ToyFormat.open(MLP).report(false);

  @TempDir Path folder;

  @Test
  void writesTheContractsFiles() throws IOException {
    Result result = MODEL.tap(Side.PRE, Side.POST).run(Samples.noise(50, 1));
    assertThat(result.save(folder).model()).hasFileName("model.descrambled.toy").exists();
    JsonObject saved = Json.read(folder.resolve("result.json"));
    JsonObject tap = saved.getAsJsonArray("taps").get(1).getAsJsonObject();
    assertThat(saved.get("format").getAsInt()).isEqualTo(1);
    assertThat(tap.keySet())
        .contains(
            "layer",
            "tap",
            "criterion",
            "solver",
            "before",
            "after",
            "bound",
            "control",
            "directory");
    assertThat(tap.getAsJsonObject("control").keySet()).containsExactly("trained", "shuffled");
    assertThat(saved.getAsJsonObject("equivalence").get("samples").getAsInt()).isEqualTo(50);
    Path files = folder.resolve(tap.get("directory").getAsString());
    assertThat(
            Mlp.distance(
                Npy.readMatrix(files.resolve("weights.npy")),
                Mlp.times(
                    MLP.layers().get(1).weights(),
                    Matrices.transpose(Npy.readMatrix(files.resolve("P.npy"))))))
        .isLessThan(1e-14);
  }

  @Test
  void aReportThatNoArtifactCanWriteIsSaidToBeMissing() {
    for (boolean wanted : List.of(true, false)) {
      List<String> notes = new ArrayList<>();
      Monitor listening =
          new Monitor() {
            @Override
            public void note(String note) {
              notes.add(note);
            }
          };
      MODEL.report(wanted).monitor(listening).run(Samples.noise(50, 1)).save(folder);
      assertThat(notes.toString().contains("descrambler-report")).isEqualTo(wanted);
    }
  }

  @Test
  void onlyAFullDiskIsCuredByFreeingSpace() {
    Map<IOException, String> remedies =
        Map.of(
            new AccessDeniedException("out"), "may write to",
            new FileSystemException("out", null, "Read-only file system"), "may write to",
            new FileSystemException("out", null, "No space left on device"), "Free some space",
            new IOException("No space left on device"), "Free some space");
    remedies.forEach(
        (failure, remedy) ->
            assertThatThrownBy(
                    () ->
                        StagedOutput.alone(
                            folder,
                            staging -> {
                              throw failure;
                            }))
                .hasMessageContaining(remedy));
  }

  @Test
  void savedRotationsApplyAgainWithoutData() throws IOException {
    for (Group group : Group.values()) {
      Path first =
          MODEL
              .group(group)
              .criterion(Criteria.smoothness().with("order", "1"))
              .run(Samples.noise(50, 1))
              .save(folder.resolve("first"))
              .model();
      Result again = MODEL.rotations(Rotations.load(folder.resolve("first"))).run();
      assertThat(again.taps().get(0).criterion().options()).containsEntry("order", "1");
      assertThat(again.save(folder.resolve("again")).model()).hasSameBinaryContentAs(first);
    }
  }

  @Test
  void replacesAnEarlierResultAndLeavesOtherFilesAlone() throws IOException {
    MODEL.run().save(folder);
    Path notes = Files.writeString(folder.resolve("1-fc1-pre/notes.txt"), "mine");
    MODEL.tap(Side.POST).layer(1).run().save(folder);
    assertThat(folder.toFile().list())
        .containsExactlyInAnyOrder(
            "1-fc1-pre", "1-fc1-post", "model.descrambled.toy", "result.json");
    assertThat(notes.getParent().toFile().list()).containsExactly("notes.txt");
  }

  @ParameterizedTest
  @ValueSource(strings = {"result.json", "model.descrambled.toy"})
  void neverOverwritesAFileThatItDidNotWrite(String name) throws IOException {
    Files.writeString(folder.resolve(name), "{}");
    assertThatThrownBy(() -> MODEL.run().save(folder))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("not replaced");
    assertThat(folder.toFile().list()).containsExactly(name);
    assertThat(folder.resolve(name)).hasContent("{}");
  }

  @Test
  void keepsAnEarlierExportThatIsTheInputNow() {
    Path export = MODEL.run().save(folder).model();
    Descrambler.open(export).report(false).run().save(folder);
    assertThat(export).exists();
  }

  @Test
  void writesNothingIfTheExportIsNotEquivalent() throws IOException {
    MODEL.run().save(folder);
    String earlier = Files.readString(folder.resolve("result.json"));
    Result skewed =
        MODEL
            .rotations(
                Rotations.of(
                    Map.of(
                        new Tap("fc1", Side.PRE),
                        Matrices.of(8, 8, (i, j) -> i == j ? 1 + 1e-6 : 0))))
            .run();
    assertThatThrownBy(() -> skewed.save(folder)).isInstanceOf(NotEquivalentException.class);
    assertThatThrownBy(() -> skewed.save(folder.resolve("a/b")))
        .isInstanceOf(NotEquivalentException.class);
    assertThat(folder.resolve("result.json")).hasContent(earlier);
    assertThat(folder.toFile().list()).hasSize(4);
  }

  @Test
  void aFailedWriteLeavesNothing() {
    assertThatThrownBy(
            () ->
                StagedOutput.in(
                    folder.resolve("out"),
                    staging -> {
                      Files.writeString(staging.folder().resolve("half"), "half");
                      throw new IOException("No space left on device");
                    }))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("No space left");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aSecondSaveIntoOneFolderIsRefusedWhileTheFirstLasts() {
    Result result = MODEL.run();
    StagedOutput.alone(
        folder,
        claimed -> {
          assertThatThrownBy(() -> CompletableFuture.runAsync(() -> result.save(folder)).join())
              .hasMessageContaining("Another run");
          return result.save(folder);
        });
    assertThat(CompletableFuture.supplyAsync(() -> result.save(folder)).join().model()).exists();
    assertThat(folder.toFile().list()).noneMatch(name -> name.startsWith("."));
  }

  @Test
  void clearsWhatAKilledProcessLeft() throws IOException {
    Path stale = Files.createDirectories(folder.resolve(".descramble-999999999-1/new"));
    MODEL.run().save(folder);
    assertThat(stale.getParent()).doesNotExist();
  }

  @Test
  void refusesALaterFormatAndSurvivesDamage() throws IOException {
    MODEL.run().save(folder);
    Path file = folder.resolve("result.json");
    String text = Files.readString(file);
    assertThat(Mutations.refusals(file, 200, Rotations::load)).isPositive();
    Files.writeString(file, text.replace("\"format\": 1", "\"format\": 2"));
    assertThatThrownBy(() -> Rotations.load(folder)).hasMessageContaining("Upgrade");
  }

  @Test
  void runsInParallelThreadsDoNotInterfere() {
    List<Integer> seeds = IntStream.range(0, 8).boxed().toList();
    Function<Integer, Double> job =
        seed -> {
          Result result = MODEL.run(Samples.noise(3000, seed));
          result.save(folder.resolve("run" + seed));
          return result.taps().get(1).after();
        };
    assertThat(Parallel.map(seeds, 8, job)).isEqualTo(Parallel.map(seeds, 1, job));
  }
}
