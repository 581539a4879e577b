package org.descrambler.keras;

import com.google.gson.JsonObject;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.descrambler.contract.Mlp;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.keras.internal.hdf5.H5Writer;
import org.descrambler.support.Archives;
import org.descrambler.support.Json;
import org.descrambler.support.NumberType;
import org.ejml.data.DMatrixRMaj;

/** Writes reference networks as Keras does. Files from Keras itself are tested in interop/. */
public final class KerasFixture {
  private KerasFixture() {}

  static JsonObject layer(String className, String name, Object... settings) {
    JsonObject config = new JsonObject();
    for (int i = 0; i < settings.length; i += 2)
      config.add((String) settings[i], Json.of(settings[i + 1]));
    config.addProperty("name", name);
    return Json.with("class_name", className).with("config", config).build();
  }

  static List<JsonObject> layers(Mlp mlp) {
    List<JsonObject> layers =
        new ArrayList<>(
            List.of(
                layer("InputLayer", "x", "batch_input_shape", Arrays.asList(null, mlp.inputs()))));
    mlp.layers()
        .forEach(
            dense ->
                layers.add(
                    layer(
                        "Dense",
                        dense.name(),
                        "units",
                        dense.weights().numRows,
                        "activation",
                        dense.activation(),
                        "use_bias",
                        dense.bias() != null)));
    return layers;
  }

  static String sequential(List<JsonObject> layers) {
    return Json.compact(
        Json.with("class_name", "Sequential")
            .with("config", Json.with("name", "m").with("layers", layers))
            .build());
  }

  private static List<H5Value> weights(Mlp.Layer layer, boolean float64) {
    NumberType type = new NumberType('f', float64 ? 8 : 4, ByteOrder.LITTLE_ENDIAN);
    DMatrixRMaj kernel = Matrices.transpose(layer.weights());
    H5Value first =
        H5Value.Numbers.of(type, new long[] {kernel.numRows, kernel.numCols}, kernel.data);
    return layer.bias() == null
        ? List.of(first)
        : List.of(first, H5Value.Numbers.of(type, new long[] {kernel.numCols}, layer.bias()));
  }

  /** A .h5 file; without a description, one of weights alone. */
  static Path h5(Mlp mlp, boolean float64, String description, Path file) throws IOException {
    H5Node root = new H5Node();
    root.setText("keras_version", "2.11.0");
    if (description != null) root.setText("model_config", description);
    H5Node groups = description == null ? root : root.make("model_weights");
    groups.setNames("layer_names", mlp.layers().stream().map(Mlp.Layer::name).toList());
    for (Mlp.Layer layer : mlp.layers()) {
      List<H5Value> values = weights(layer, float64);
      List<String> names = List.of("scope/kernel:0", "scope/bias:0").subList(0, values.size());
      groups.make(layer.name()).setNames("weight_names", names);
      for (int i = 0; i < names.size(); i++)
        groups.make(layer.name() + "/" + names.get(i)).value = values.get(i);
    }
    try (OutputStream out = Files.newOutputStream(file)) {
      H5Writer.write(root, out);
    }
    return file;
  }

  public static Path write(Mlp mlp, Path file) throws IOException {
    return h5(mlp, false, sequential(layers(mlp)), file);
  }

  /** A Functional model of Keras 3, in a .keras archive. */
  static Path archive(Mlp mlp, boolean float64, Path file) throws IOException {
    List<JsonObject> layers = layers(mlp);
    H5Node root = new H5Node();
    String previous = "x";
    for (int i = 0; i < mlp.layers().size(); i++) {
      JsonObject tensor =
          Json.with("class_name", "__keras_tensor__")
              .with("config", Json.with("keras_history", List.of(previous, 0, 0)))
              .build();
      layers
          .get(i + 1)
          .add(
              "inbound_nodes",
              Json.of(
                  List.of(Json.with("args", List.of(tensor)).with("kwargs", Map.of()).build())));
      previous = mlp.layers().get(i).name();
      List<H5Value> values = weights(mlp.layers().get(i), float64);
      for (int j = 0; j < values.size(); j++)
        root.make("layers/dense" + (i == 0 ? "" : "_" + i) + "/vars/" + j).value = values.get(j);
    }
    ByteArrayOutputStream weights = new ByteArrayOutputStream();
    H5Writer.write(root, weights);
    String config =
        Json.compact(
            Json.with("class_name", "Functional")
                .with(
                    "config",
                    Json.with("layers", layers)
                        .with("input_layers", List.of("x", 0, 0))
                        .with("output_layers", List.of(List.of(previous, 0, 0))))
                .build());
    Archives.write(
        new TreeMap<>(
            Map.of(
                "config.json",
                config.getBytes(StandardCharsets.UTF_8),
                "metadata.json",
                "{\"keras_version\": \"3.3.0\"}".getBytes(StandardCharsets.UTF_8),
                "model.weights.h5",
                weights.toByteArray())),
        Files.newOutputStream(file));
    return file;
  }
}
