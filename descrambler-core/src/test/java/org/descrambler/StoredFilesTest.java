package org.descrambler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.descrambler.contract.Mlp;
import org.descrambler.data.Npy;
import org.descrambler.support.Json;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Files of every released format keep opening. They are never regenerated; a new format adds its
 * own.
 */
class StoredFilesTest {
  @TempDir Path folder;

  @BeforeEach
  void unpack() throws IOException {
    for (String name :
        List.of("model.toy", "moments.npz", "result.json", "1-fc1-pre/P.npy", "1-fc1-post/P.npy")) {
      Files.createDirectories(folder.resolve(name).getParent());
      try (InputStream in = StoredFilesTest.class.getResourceAsStream("/stored/format1/" + name)) {
        Files.copy(in, folder.resolve(name));
      }
    }
  }

  @Test
  void momentsAndRotationsOfFormatOneGiveTheResultThatWasStoredWithThem() throws IOException {
    Descrambler model = Descrambler.open(folder.resolve("model.toy")).report(false);
    Moments moments = Moments.load(folder.resolve("moments.npz"));
    Result solved = model.solve(moments);
    Result applied = model.rotations(Rotations.load(folder)).solve(moments);
    List<JsonElement> stored = Json.list(Json.read(folder.resolve("result.json")).get("taps"));
    assertThat(stored).hasSize(2);
    for (int i = 0; i < 2; i++) {
      JsonObject tap = stored.get(i).getAsJsonObject();
      assertThat(solved.taps().get(i).after())
          .isCloseTo(tap.get("after").getAsDouble(), withinPercentage(1e-8));
      assertThat(solved.taps().get(i).control().orElseThrow().shuffled())
          .isCloseTo(
              tap.getAsJsonObject("control").get("shuffled").getAsDouble(), withinPercentage(1e-8));
      assertThat(applied.taps().get(i).after())
          .isCloseTo(tap.get("after").getAsDouble(), withinPercentage(1e-8));
    }
    assertThat(solved.save(folder).equivalence().samples()).isEqualTo(30);
  }

  @Test
  void aStoredResponseGivesTheWeightsThatWereStoredWithIt() throws IOException {
    for (String name : List.of("result.json", "1-fc1-pre/P.npy", "1-fc1-pre/weights.npy")) {
      try (InputStream in =
          StoredFilesTest.class.getResourceAsStream("/stored/format1-response/" + name)) {
        Files.copy(in, folder.resolve(name), StandardCopyOption.REPLACE_EXISTING);
      }
    }
    Result applied =
        Descrambler.open(folder.resolve("model.toy")).rotations(Rotations.load(folder)).run();
    assertThat(applied.taps().get(0).isOrthogonal()).isFalse();
    assertThat(
            Mlp.distance(
                applied.taps().get(0).weights(),
                Npy.readMatrix(folder.resolve("1-fc1-pre/weights.npy"))))
        .isLessThan(1e-12);
    assertThat(applied.save(folder.resolve("again")).equivalence().equivalent()).isTrue();
  }

  @Test
  void momentsWithReferencesGiveTheMatchThatWasStoredWithThem() throws IOException {
    for (String name :
        List.of("moments.npz", "result.json", "1-fc1-pre/P.npy", "1-fc1-post/P.npy")) {
      try (InputStream in =
          StoredFilesTest.class.getResourceAsStream("/stored/format1-match/" + name)) {
        Files.copy(in, folder.resolve(name), StandardCopyOption.REPLACE_EXISTING);
      }
    }
    Descrambler model =
        Descrambler.open(folder.resolve("model.toy"))
            .criterion(Criteria.match().with("to", "target"));
    Moments moments = Moments.load(folder.resolve("moments.npz"));
    List<JsonElement> stored = Json.list(Json.read(folder.resolve("result.json")).get("taps"));
    for (Result result :
        List.of(model.solve(moments), model.rotations(Rotations.load(folder)).solve(moments))) {
      assertThat(result.reference().orElseThrow().axis().labels()).containsExactly("cat", "dog");
      for (int i = 0; i < 2; i++)
        assertThat(result.taps().get(i).after())
            .isCloseTo(
                stored.get(i).getAsJsonObject().get("after").getAsDouble(), withinPercentage(1e-8));
    }
  }
}
