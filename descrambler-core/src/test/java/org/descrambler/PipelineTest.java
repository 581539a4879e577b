package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.descrambler.contract.Mlp;
import org.descrambler.contract.ToyFormat;
import org.descrambler.data.Npy;
import org.descrambler.data.Samples;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.ProcrustesCriterion;
import org.descrambler.spi.Reference;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.StopReason;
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
