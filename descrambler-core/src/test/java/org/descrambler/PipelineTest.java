package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Npy;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.ProcrustesCriterion;
import org.descrambler.spi.Reference;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.StopReason;
import org.descrambler.support.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Who runs the model and when, and what a plug-in can declare. */
class PipelineTest {
  private static final Descrambler MODEL = ToyFormat.open(Mlp.random(3, "tanh", 6, 20, 7, 4));
  private static final SampleSource SAMPLES = Samples.noise(400, 1);

  @TempDir Path folder;

  /** Does what match does, with nothing but the SPI. */
  private record Follower() implements ProcrustesCriterion {
    @Override
    public String name() {
      return "follower";
    }

    @Override
    public String description() {
      return "neurons that follow the output";
    }

    @Override
    public Optional<Reference> reference() {
      return Optional.of(new Reference(Reference.Kind.OUTPUT, null));
    }
  }

  @ParameterizedTest
  @EnumSource(Group.class)
  void aPluginGetsTheSolverThePicturesAndThePredictionOfMatch(Group group) {
    List<TapResult> expected = MODEL.group(group).explain(SAMPLES).taps();
    List<TapResult> actual = MODEL.group(group).criterion(new Follower()).explain(SAMPLES).taps();
    for (int i = 0; i < expected.size(); i++) {
      TapResult tap = actual.get(i);
      assertThat(tap.stopReason()).isEqualTo(StopReason.EXACT);
      assertThat(tap.matched()).isEqualTo(4);
      assertThat(tap.picture().weights().data)
          .containsExactly(expected.get(i).picture().weights().data, within(1e-9));
      assertThat(tap.prediction().orElseThrow().rSquared())
          .isCloseTo(expected.get(i).prediction().orElseThrow().rSquared(), within(1e-9));
    }
    assertThat(actual.get(1).bothSides()).isPresent();
  }

  @Test
  void aResultIsTheSameWhetherOrNotItIsSaved() {
    Result saved = MODEL.explain(SAMPLES);
    saved.save(folder);
    Result unsaved = MODEL.explain(SAMPLES);
    assertThat(unsaved.notes()).isEqualTo(saved.notes());
    for (int i = 0; i < saved.taps().size(); i++) {
      assertThat(unsaved.taps().get(i).findings()).isEqualTo(saved.taps().get(i).findings());
      assertThat(unsaved.taps().get(i).fidelity())
          .isPresent()
          .isEqualTo(saved.taps().get(i).fidelity());
    }
  }

  @Test
  void theScoreAndTheSentencesAreToldBeforeAnyTapIsSolved() {
    List<String> told = new ArrayList<>();
    Monitor watching =
        new Monitor() {
          @Override
          public void progress(String stage, long done, long total) {
            if (stage.startsWith("Solving") && !told.contains("solving")) told.add("solving");
          }

          @Override
          public void finding(String sentence) {
            told.add(sentence);
          }
        };
    Result result =
        MODEL
            .threads(1)
            .monitor(watching)
            .explain(Samples.withTargets(SAMPLES, Matrices.tensor(Mlp.gaussian(400, 4, 1, 1))));
    assertThat(told).startsWith(result.describeTask().orElseThrow()).endsWith("solving");
    assertThat(told.subList(1, told.size() - 1))
        .isNotEmpty()
        .isEqualTo(result.uses().orElseThrow().sentences());
  }

  @Test
  void theModelIsHashedAsItWasWhenItWasOpened() throws IOException, NoSuchAlgorithmException {
    Path file = ToyFormat.write(Mlp.random(1, "tanh", 6, 5, 2), folder.resolve("m.toy"));
    String hash =
        HexFormat.of()
            .formatHex(MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(file)));
    Descrambler opened = Descrambler.open(file);
    ToyFormat.write(Mlp.random(2, "tanh", 6, 5, 2), file);
    assertThat(opened.run(SAMPLES).provenance().modelFiles()).isEqualTo(Map.of("m.toy", hash));
  }

  @Test
  void whatWasNotSoughtHasItsReasonInTheSentencesAndInTheFile() throws IOException {
    Result result = ToyFormat.open(Mlp.random(1, "linear", 12, 8, 1)).explain(Samples.noise(45, 1));
    Uses uses = result.uses().orElseThrow();
    String reason = "that takes 60 samples, and there are 45";
    assertThat(uses.skipped())
        .containsExactly(
            new Skipped(Statement.Kind.VARIABLES, Skipped.Reason.TOO_FEW_SAMPLES, reason));
    assertThat(uses.toString()).endsWith("Not sought: a formula, since " + reason + ".");
    result.save(folder);
    assertThat(
            Json.read(folder.resolve("result.json"))
                .getAsJsonObject("uses")
                .get("skipped")
                .toString())
        .isEqualTo(
            "[{\"kind\":\"variables\",\"reason\":\""
                + reason
                + "\",\"cause\":\"too-few-samples\"}]");
    assertThat(
            ToyFormat.open(Mlp.random(1, "linear", 12, 8, 1))
                .explain(Samples.noise(60, 1))
                .uses()
                .orElseThrow()
                .skipped())
        .isEmpty();
  }

  @Test
  void aModelWhoseLayersCannotBeTappedIsStillExplained() {
    Descrambler model = MODEL.criterion(Criteria.smoothness().with("grid", "3x3"));
    Result result = model.explain(SAMPLES);
    assertThat(result.uses().orElseThrow().importance())
        .containsExactly(MODEL.explain(SAMPLES).uses().orElseThrow().importance(), within(1e-12));
    assertThat(result.undescrambled().orElseThrow()).contains("fc1", "9 cells");
    Export export = result.save(folder);
    assertThat(export.hasModel()).isFalse();
    assertThat(folder.toFile().list())
        .contains("result.json")
        .noneMatch(name -> name.endsWith(".toy"));
    assertThatThrownBy(export::model).isInstanceOf(InputException.class);
    assertThatThrownBy(result::rotations).hasMessageContaining("Nothing was descrambled");
    assertThatThrownBy(() -> Rotations.load(folder))
        .hasMessageContaining("nothing was descrambled");
    assertThatThrownBy(() -> model.run(SAMPLES))
        .hasMessageContaining("No layer can be descrambled");
  }

  @Test
  void userNoiseIsDataWhateverItsSeed() {
    for (int seed = 0; seed < 2; seed++)
      assertThat(MODEL.run(Samples.noise(50, seed)).reading())
          .hasValue("Read 50 samples from normal noise, seed " + seed + ".");
    assertThat(MODEL.run().reading()).isEmpty();
  }

  @Test
  void aFileNamedLikeMomentsIsStillRepeatedAsData() throws IOException {
    Path file = folder.resolve("moments of inertia.npy");
    Npy.write(Matrices.of(40, 6, (i, j) -> Math.sin(i * j + i * i)), file);
    assertThat(MODEL.run(Samples.from(file)).provenance().command())
        .contains("--data")
        .doesNotContain("--moments");
  }
}
