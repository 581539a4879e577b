package org.descrambler.internal.schema;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ClassOrderTest {
  private static final List<String> CLASSES = List.of("high", "low", "mid");

  @Test
  void namesTheOrderUnderWhichTheModelIsRight() {
    int[] named = new Random(1).ints(60, 0, 3).toArray();
    int[] wanted = Arrays.stream(named).map(index -> (index + 1) % 3).toArray();
    assertThat(ClassOrder.doubt(named, wanted, CLASSES).orElseThrow())
        .contains("100.0%", "low, mid, high");
    assertThat(ClassOrder.doubt(named, named, CLASSES)).isEmpty();
  }

  @Test
  void seldomExcusesAModelThatGuesses() {
    Random random = new Random(2);
    long excused =
        IntStream.range(0, 400)
            .map(round -> 4 + round % 20)
            .filter(
                count ->
                    ClassOrder.doubt(
                            random.ints(count, 0, 3).toArray(),
                            random.ints(count, 0, 3).toArray(),
                            CLASSES)
                        .isPresent())
            .count();
    assertThat(excused).isLessThanOrEqualTo(4);
  }
}
