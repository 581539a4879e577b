package org.descrambler.onnx;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.descrambler.onnx.MadeInPython.arrays;
import static org.descrambler.onnx.MadeInPython.expected;
import static org.descrambler.onnx.MadeInPython.model;

import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.data.Samples;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A padded batch gives what NumPy computes from its real steps alone. */
class OnnxPaddingTest {
  private static final String BATCH = "padded";

  private static SampleSource samples() throws IOException {
    Map<String, Tensor> batch = arrays(BATCH);
    return Samples.of(batch.get("x"), batch.get("mask"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"samples-first", "steps-first"})
  void aLayersStatisticsAreThoseOfTheRealSteps(String layout) throws IOException {
    TapResult tap = model(layout).layer(1).run(samples()).taps().get(0);

    assertThat(tap.signals())
        .isEqualTo((long) Arrays.stream(arrays(BATCH).get("mask").toDoubles()).sum());
    assertThat(tap.before()).isCloseTo(expected(BATCH, "real_roughness"), withinPercentage(1e-3));
  }

  @ParameterizedTest
  @ValueSource(strings = {"samples-first", "steps-first"})
  void theScoreIsThatOfTheRealSteps(String layout) throws IOException {
    Result result = model(layout).explain(Samples.withTargets(samples(), arrays(BATCH).get("y")));

    assertThat(result.task().orElseThrow().rSquared().orElseThrow())
        .isCloseTo(expected(BATCH, "score"), within(1e-5));
  }

  @Test
  void withoutAMaskEveryStepCounts() throws IOException {
    TapResult tap = model("samples-first").mask("none").layer(1).run(samples()).taps().get(0);

    assertThat(tap.signals()).isEqualTo(arrays(BATCH).get("mask").size());
    assertThat(tap.before()).isCloseTo(expected(BATCH, "all_roughness"), withinPercentage(1e-3));
  }
}
