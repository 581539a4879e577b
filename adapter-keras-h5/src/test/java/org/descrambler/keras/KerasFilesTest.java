package org.descrambler.keras;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.gson.JsonObject;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Export;
import org.descrambler.Result;
import org.descrambler.contract.Mlp;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.hdf5.H5Reader;
import org.descrambler.keras.internal.hdf5.H5Writer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KerasFilesTest {
  private static final Mlp MLP = Mlp.random(1, "tanh", 4, 6, 6, 5, 2);

  @TempDir Path folder;

  @Test
  void weightsFindTheirJsonOrSayWhatToDo() throws IOException {
    Path weights = KerasFixture.h5(MLP, false, null, folder.resolve("m.weights.h5"));
    assertThatThrownBy(() -> Descrambler.open(weights))
        .isInstanceOf(InputException.class)
        .hasMessageContainingAll("no architecture", "m.json", "second argument");
    Path elsewhere =
        Files.writeString(
            folder.resolve("other.json"), KerasFixture.sequential(KerasFixture.layers(MLP)));
    assertThatThrownBy(() -> Descrambler.open(elsewhere))
        .hasMessageContaining("only an architecture");
    Files.writeString(elsewhere, Files.readString(elsewhere), StandardCharsets.UTF_16);
    Path export =
        Descrambler.open(weights, elsewhere)
            .report(false)
            .run()
            .save(folder.resolve("out"))
            .model();
    assertThat(export).hasFileName("m.descrambled.weights.h5");
    assertThat(export.resolveSibling("m.descrambled.json")).content().contains("fc1_unrotate");
    Files.writeString(
        folder.resolve("m.json"),
        KerasFixture.sequential(KerasFixture.layers(Mlp.random(1, "tanh", 4, 6, 2))));
    assertThatThrownBy(() -> Descrambler.open(weights))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("weights for 4 layers");
  }

  @Test
  void aSavedModelFolderIsRefusedWithARemedy() throws IOException {
    Files.write(folder.resolve("saved_model.pb"), new byte[] {8, 1, 0x12});
    for (Path path : List.of(folder, folder.resolve("saved_model.pb")))
      assertThatThrownBy(() -> Descrambler.open(path))
          .isInstanceOf(InputException.class)
          .hasMessageContainingAll("SavedModel", "model.save");
  }

  @Test
  void anUnknownLayerBlocksOnlyWhatFollowsAndPassesThroughIntact() throws IOException {
    List<JsonObject> layers = KerasFixture.layers(MLP);
    JsonObject unknown =
        KerasFixture.layer("Lambda", "magic", "function", "é".repeat(70_000), "limit", 12345);
    layers.add(2, unknown);
    Descrambler model =
        Descrambler.open(
                KerasFixture.h5(
                    MLP,
                    false,
                    KerasFixture.sequential(layers).replace("12345", "-Infinity"),
                    folder.resolve("m.h5")))
            .report(false);
    Result smooth = model.run();
    assertThat(smooth.taps()).extracting(tap -> tap.tap().layer()).containsExactly("fc1");
    assertThat(smooth.skipped().values())
        .hasSize(2)
        .allMatch(reason -> reason.contains("\"magic\" (Lambda)"));
    Export export =
        model
            .criterion(Criteria.diagonalSum())
            .tap(Side.PRE, Side.POST)
            .run()
            .save(folder.resolve("out"));
    assertThat(export.signals()).hasSize(5);
    assertThat(export.equivalence().notes()).singleElement().asString().contains("magic");
    assertThat(H5Reader.read(export.model()).text("model_config").orElseThrow())
        .contains("\\u00e9".repeat(70_000), "\"limit\":-Infinity");
    Mlp changed = MLP.with(2, MLP.layers().get(2).with(Mlp.gaussian(5, 6, 1, 7)));
    assertThat(
            model
                .verify(
                    Descrambler.open(
                        KerasFixture.h5(
                            changed,
                            false,
                            KerasFixture.sequential(layers),
                            folder.resolve("other.h5"))))
                .equivalent())
        .isFalse();
  }

  @Test
  void aCustomActivationStillAllowsAPreTap() throws IOException {
    String description =
        KerasFixture.sequential(KerasFixture.layers(MLP)).replaceFirst("tanh", "snake");
    Result result =
        Descrambler.open(KerasFixture.h5(MLP, false, description, folder.resolve("m.h5")))
            .report(false)
            .run();
    assertThat(result.skipped().values()).hasSize(2).allMatch(reason -> reason.contains("snake"));
    assertThat(result.save(folder.resolve("out")).equivalence().compared())
        .contains("fc1#1 before its activation");
  }

  @Test
  void longListsOfNamesAreSplitAndJoined() throws IOException {
    H5Node root = new H5Node();
    List<String> names =
        IntStream.range(0, 3000).mapToObj(i -> "a/rather/long/layer/name/" + i).toList();
    root.setNames("layer_names", names);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    H5Writer.write(root, bytes);
    H5Node read = H5Reader.read(bytes.toByteArray(), "names");
    assertThat(read.attributes).containsOnlyKeys("layer_names0", "layer_names1");
    assertThat(read.names("layer_names")).isEqualTo(names);
  }
}
