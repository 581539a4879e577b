package org.descrambler.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class TimeEstimatorTest {
  private static final long SECOND = 1_000_000_000;

  @Test
  void theTimeLeftFollowsAStageFromLayerToLayer() {
    TimeEstimator estimator = new TimeEstimator();
    assertThat(estimator.timeLeft("Solving fc1 (pre)", 0, 10, 50 * SECOND)).isEmpty();
    assertThat(estimator.timeLeft("Solving fc3 (pre)", 2, 10, 56 * SECOND))
        .isEqualTo(", 24 s left");
    assertThat(estimator.timeLeft("Drawing fc1 (pre)", 0, 10, 57 * SECOND)).isEmpty();
    assertThat(estimator.timeLeft("Drawing fc2 (pre)", 1, 10, 97 * SECOND))
        .isEqualTo(", 6 min left");
  }
}
