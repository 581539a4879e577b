package org.descrambler.keras;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.google.gson.JsonObject;
import com.google.gson.JsonParser;
import io.jhdf.HdfFile;
import io.jhdf.WritableHdfFile;
import io.jhdf.api.Dataset;
import io.jhdf.api.Group;
import io.jhdf.api.WritableGroup;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.descrambler.Descrambler;
import org.descrambler.Export;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An exposed output is P times the signal that real Keras computed in the original. */
class KerasExposedOutputsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "sequential-keras3-keras",
        "sequential-keras3-h5",
        "sequential-tf_keras-keras",
        "sequential-tf_keras-h5",
        "nested-keras3-keras",
        "nested-tf_keras-h5"
      })
  void theDescrambledSignalsFollowTheModelsOwnOutput(String name) throws IOException {
    TrainedByKeras keras = TrainedByKeras.unpack(name, folder);
    Result result = keras.open().tap(Side.PRE, Side.POST).expose(true).run(keras.samples());
    List<Tensor> outputs = run(result.save(folder.resolve("out")), keras);

    List<String> signals = List.of("fc1 PRE", "fc1 POST", "fc2 PRE", "fc2 POST");
    assertThat(outputs).hasSize(1 + signals.size());
    assertThat(outputs.get(0).toDoubles())
        .containsExactly(keras.signals().get("output").toDoubles(), within(1e-5));
    for (int i = 0; i < signals.size(); i++) {
      TapResult tap = result.taps().get(i);
      DMatrixRMaj signal = TrainedByKeras.matrix(keras.signals().get(signals.get(i)));
      assertThat(outputs.get(1 + i).toDoubles())
          .as(signals.get(i))
          .containsExactly(
              CommonOps_DDRM.multTransB(signal, tap.rotation(), null).data, within(1e-5));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "sequential-keras3-keras, PRE, fc1_descrambled",
    "sequential-tf_keras-h5, POST, fc2_descrambled_input",
    "nested-keras3-keras, PRE, encoder_fc1_descrambled"
  })
  void anAddedOutputIsNamedAfterItsLayer(String name, Side side, String output) throws IOException {
    TrainedByKeras keras = TrainedByKeras.unpack(name, folder);
    Export export =
        keras
            .open()
            .layer(1)
            .tap(side)
            .expose(true)
            .run(keras.samples())
            .save(folder.resolve("out"));

    assertThat(export.signals().values()).containsExactly(output);
    JsonObject description = JsonParser.parseString(description(export.model())).getAsJsonObject();
    assertThat(description.get("class_name").getAsString()).isIn("Functional", "Model");
    assertThat(description.getAsJsonObject("config").getAsJsonArray("output_layers"))
        .extracting(reference -> reference.getAsJsonArray().get(0).getAsString())
        .containsExactly("fc3", output);
  }

  private static String description(Path model) throws IOException {
    if (model.toString().endsWith(".h5"))
      try (HdfFile file = new HdfFile(model)) {
        return (String) file.getAttribute("model_config").getData();
      }
    try (FileSystem zip = FileSystems.newFileSystem(model)) {
      return Files.readString(zip.getPath("config.json"));
    }
  }

  /**
   * Descrambler knows an exposed output by its name, and leaves it out when it opens an export.
   * Under another name, it is run like any other.
   */
  private Network withEveryOutput(Path model) throws IOException {
    String renamed = description(model).replace("_descrambled", "_shown");
    if (model.toString().endsWith(".h5")) {
      Path weights = folder.resolve("renamed.weights.h5");
      try (HdfFile whole = new HdfFile(model);
          WritableHdfFile alone = HdfFile.write(weights)) {
        copy((Group) whole.getByPath("model_weights"), alone);
      }
      return Descrambler.open(weights, Files.writeString(folder.resolve("renamed.json"), renamed))
          .network();
    }
    try (FileSystem zip = FileSystems.newFileSystem(model)) {
      Files.writeString(zip.getPath("config.json"), renamed);
    }
    return Descrambler.open(model).network();
  }

  private static void copy(Group from, WritableGroup to) {
    from.getAttributes()
        .forEach(
            (name, attribute) -> {
              if (attribute.getSize() > 0) to.putAttribute(name, attribute.getData());
            });
    from.getChildren()
        .forEach(
            (name, child) -> {
              if (child instanceof Group group) copy(group, to.putGroup(name));
              else to.putDataset(name, ((Dataset) child).getData());
            });
  }

  private List<Tensor> run(Export export, TrainedByKeras keras) throws IOException {
    Network network = withEveryOutput(export.model());
    try (SampleSource.Cursor cursor = keras.samples().open(network.inputs());
        ActivationPropagator evaluator = network.evaluator()) {
      return evaluator.run(cursor.next(keras.signals().get("x").rows(), 0));
    }
  }
}
