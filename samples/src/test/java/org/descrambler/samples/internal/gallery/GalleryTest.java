package org.descrambler.samples.internal.gallery;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Map;
import org.descrambler.Descrambler;
import org.descrambler.Picture;
import org.descrambler.Result;
import org.descrambler.data.Samples;
import org.descrambler.samples.Runs;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GalleryTest {
  @TempDir Path folder;

  @Test
  void eachTileResemblesItsDigitMoreThanRawOrShuffledWeightsDo() throws IOException {
    Map<String, Double> numbers = Runs.numbers(folder, "digits --images 3000");
    assertThat(numbers.get("held-out accuracy")).isGreaterThan(0.9);
    String likeness = "mean cosine with the own digit";
    assertThat(numbers.get(likeness))
        .isGreaterThan(0.5)
        .isGreaterThan(numbers.get(likeness + ", control"))
        .isGreaterThan(numbers.get(likeness + ", raw"));
    assertThat(folder.resolve("report.html"))
        .content(StandardCharsets.UTF_8)
        .contains("an image of 28x28");
  }

  @Test
  @Tag("slow")
  void theBeamsGiveTheirThreeProductsAndSlopesWithTheSignsOfThePhysics() throws IOException {
    assertThat(Runs.numbers(folder, "beams").get("held-out R2")).isGreaterThan(0.99);
    assertThat(folder.resolve("equation.json"))
        .content(StandardCharsets.UTF_8)
        .containsPattern(
            "\n      \"expression\": \"[0-9.]+\\*length\\*load/\\(width\\*thickness\\*\\*2\\)\"")
        .containsPattern("\n      \"expression\": \"length\\*width\\*thickness\\*density\"")
        .containsPattern(
            "\n      \"expression\": \"[0-9.]+\\*thickness\\*sqrt\\(modulus/density\\)/length\\*\\*2\"");
    Result result =
        Descrambler.open(folder.resolve("beams.zip"))
            .effort(0)
            .explain(
                Samples.from(folder.resolve("beams.csv")).targets("stress", "mass", "frequency"));
    Picture picture = result.taps().get(0).picture();
    assertThat(picture.rows().labels()).containsExactly("stress", "mass", "frequency");
    assertThat(picture.columns().labels())
        .containsExactly(
            "length", "width", "thickness", "modulus", "density", "load", "humidity", "batch");
    double[][] exponents = {{1, -1, -2, 0, 0, 1}, {1, 1, 1, 0, 1, 0}, {-2, 0, 1, 0.5, -0.5, 0}};
    for (int row = 0; row < 3; row++)
      for (int column = 0; column < 6; column++)
        if (exponents[row][column] != 0)
          assertThat(
                  result.uses().orElseThrow().response().get(row, column) * exponents[row][column])
              .isPositive();
    result.requireIgnored("humidity", "batch");
  }

  @Test
  @Tag("slow")
  void thePipesNetworkUsesReynoldsNumberAndTheRelativeRoughness() throws IOException {
    assertThat(Runs.numbers(folder, "pipes").get("held-out R2")).isGreaterThan(0.99);
    assertThat(folder.resolve("result.json"))
        .content(StandardCharsets.UTF_8)
        .contains(
            "\"formula\": \"roughness / diameter\"",
            "\"formula\": \"density · speed · diameter / viscosity\"",
            "ignores length and altitude");
  }

  @Test
  @Tag("slow")
  void theListenerFindsTheLawOnlyOnceTheNetworkHasLearned() throws IOException {
    Map<String, Double> numbers = Runs.numbers(folder, "emergence");
    assertThat(numbers.get("epoch 1, exponent of the law")).isNaN();
    assertThat(numbers.get("epoch 64, exponent of the law")).isBetween(2.5, 3.5);
    assertThat(numbers.get("epoch 64, held-out R2"))
        .isGreaterThan(numbers.get("epoch 1, held-out R2"));
    assertThat(folder.resolve("emergence.png")).exists();
    assertThat(folder.resolve("epoch-64/report.html"))
        .content(StandardCharsets.UTF_8)
        .contains("no measure of learning")
        .doesNotContain("Structure emerges");
  }
}
