package org.descrambler.dl4j.internal;

import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.deeplearning4j.util.ModelSerializer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Archives;
import org.descrambler.support.Json;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.api.preprocessor.Normalizer;
import org.nd4j.linalg.dataset.api.preprocessor.serializer.NormalizerSerializer;
import org.nd4j.linalg.factory.Nd4j;

/** ModelSerializer's format. Serialised Java objects in it are carried along, but never loaded. */
final class ModelZip {
  private static final String PROVENANCE = "descrambler.json";
  private static final Pattern UNKNOWN_CLASS =
      Pattern.compile("[Cc]ould not resolve type id '([^']+)'");

  /**
   * What a zip holds besides the network.
   *
   * @param entries those that are carried along as they are
   */
  record Extras(Map<String, byte[]> entries, @Nullable Tensor updaterState) {}

  private ModelZip() {}

  static Network read(Map<String, byte[]> entries, Path file) {
    Map<String, byte[]> others = new LinkedHashMap<>(entries);
    byte[] configuration = others.remove(ModelSerializer.CONFIGURATION_JSON);
    byte[] coefficients = others.remove(ModelSerializer.COEFFICIENTS_BIN);
    byte[] updater = others.remove(ModelSerializer.UPDATER_BIN);
    if (configuration == null || coefficients == null)
      throw new InputException(
          file
              + " lacks its configuration or its coefficients. Save it again with ModelSerializer.writeModel.");
    String json = new String(configuration, StandardCharsets.UTF_8);
    boolean graph = Json.parse(json, "The configuration in " + file).has("vertices");
    return WorkspaceIsolation.call(
        () -> {
          try {
            INDArray parameters = array(coefficients);
            byte[] saved = others.get(ModelSerializer.NORMALIZER_BIN);
            Normalizer<?> normalizer =
                saved == null
                    ? null
                    : NormalizerSerializer.getDefault().restore(new ByteArrayInputStream(saved));
            Dl4jModel model =
                graph
                    ? GraphModel.restore(json, parameters)
                    : MultiLayerModel.restore(json, parameters);
            return new Dl4jNetwork(
                model,
                normalizer,
                new Extras(others, updater == null ? null : state(updater)),
                List.of(file));
          } catch (Exception e) {
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
              Matcher unknown = UNKNOWN_CLASS.matcher(String.valueOf(cause.getMessage()));
              if (unknown.find())
                throw new InputException(
                    "%s uses the class %s, which is not on the class path. Add its jar %s.",
                    file,
                    unknown.group(1),
                    new Spelling("with DESCRAMBLE_CLASSPATH", "to the class path"),
                    e);
            }
            throw new InputException(
                "DL4J 1.0.0-M2.1 cannot restore %s: %s. Rebuild the network in that version, copy its parameters, and save it again.",
                file, InputException.reason(e), e);
          }
        });
  }

  private static INDArray array(byte[] bytes) {
    return Nd4j.read(new DataInputStream(new ByteArrayInputStream(bytes)));
  }

  private static Tensor state(byte[] bytes) {
    INDArray state = array(bytes);
    try {
      return NdArrays.tensor(state);
    } finally {
      NdArrays.release(state);
    }
  }

  private static byte[] bytes(INDArray array) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      Nd4j.write(array, out);
    }
    return bytes.toByteArray();
  }

  /** Reads a file that NormalizerSerializer wrote. */
  static Normalizer<?> normalizer(Path file) {
    if (!Files.isRegularFile(file))
      throw new InputException("The normalizer %s does not exist. Check the path.", file);
    return WorkspaceIsolation.call(
        () -> {
          try (InputStream in = new BufferedInputStream(Files.newInputStream(file))) {
            Normalizer<?> restored = NormalizerSerializer.getDefault().restore(in);
            return restored;
          } catch (Exception | OutOfMemoryError e) {
            // ND4J trusts the lengths that it reads.
            throw new InputException(
                "%s is damaged, or is not a normalizer: %s. Save it with NormalizerSerializer.getDefault().write.",
                file, InputException.reason(e), e);
          }
        });
  }

  /** The entry that holds a normalizer, or none. */
  static Map<String, byte[]> entries(@Nullable Normalizer<?> normalizer) {
    if (normalizer == null) return Map.of();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      NormalizerSerializer.getDefault().write(normalizer, bytes);
    } catch (IOException | RuntimeException e) {
      throw new InputException(
          "The normalizer cannot be saved: %s. Fit it first. If ND4J cannot save its kind, as with VGG16ImagePreProcessor, set it on the iterator instead.",
          InputException.reason(e), e);
    }
    return Map.of(ModelSerializer.NORMALIZER_BIN, bytes.toByteArray());
  }

  static boolean canHold(Normalizer<?> normalizer) {
    try {
      return !entries(normalizer).isEmpty();
    } catch (InputException unsaved) {
      return false;
    }
  }

  static void write(
      String configuration, INDArray parameters, Extras extras, String provenance, Path file)
      throws IOException {
    Map<String, byte[]> entries = new LinkedHashMap<>();
    entries.put(ModelSerializer.CONFIGURATION_JSON, configuration.getBytes(StandardCharsets.UTF_8));
    entries.put(ModelSerializer.COEFFICIENTS_BIN, bytes(parameters));
    if (extras.updaterState() != null) {
      INDArray state = NdArrays.array(extras.updaterState(), parameters.dataType());
      entries.put(ModelSerializer.UPDATER_BIN, bytes(state));
      NdArrays.release(state);
    }
    entries.putAll(extras.entries());
    entries.put(PROVENANCE, provenance.getBytes(StandardCharsets.UTF_8));
    Archives.write(entries, Files.newOutputStream(file));
  }
}
