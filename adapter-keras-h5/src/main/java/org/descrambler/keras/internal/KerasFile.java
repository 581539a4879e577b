package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.hdf5.H5Reader;
import org.descrambler.keras.internal.hdf5.H5Writer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Spelling;
import org.descrambler.support.Archives;
import org.descrambler.support.Json;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;
import org.jspecify.annotations.Nullable;

/**
 * A Keras model as its files hold it.
 *
 * @param description the model's JSON
 * @param entries for a .keras archive, its entries; otherwise none
 * @param files the weights' file, and then any separate JSON; or a folder, and then its files
 */
record KerasFile(
    String description,
    H5Node root,
    String version,
    Map<String, byte[]> entries,
    List<Path> files) {
  static final String CONFIG = "config.json";
  static final String METADATA = "metadata.json";
  static final String WEIGHTS = "model.weights.h5";
  private static final String ASSETS = "assets/";

  /** Python writes these bare, which JSON forbids; they travel as numbers that no one writes. */
  private static final Map<String, String> SPECIAL =
      Map.of("NaN", "0e99991", "Infinity", "1e99991");

  static KerasFile read(Path file, @Nullable Path architecture) throws IOException {
    if (Files.isDirectory(file) || Archives.has(file, CONFIG, METADATA)) {
      List<Path> parts = Files.isDirectory(file) ? parts(file) : List.of();
      Map<String, byte[]> entries =
          Files.isDirectory(file) ? contents(file, parts) : Archives.read(file);
      Messages.refuseArchitecture(file, architecture);
      if (!entries.keySet().containsAll(List.of(CONFIG, METADATA, WEIGHTS)))
        throw new InputException(
            "%s lacks one of %s, %s and %s. Save it again with model.save.",
            file, CONFIG, METADATA, WEIGHTS);
      return new KerasFile(
          text(entries, CONFIG),
          H5Reader.read(requireNonNull(entries.get(WEIGHTS)), file.toString()).withoutBackslashes(),
          Json.parse(text(entries, METADATA), file.toString()).get("keras_version").getAsString(),
          entries,
          Stream.concat(Stream.of(file), parts.stream()).toList());
    }
    try (InputStream in = Files.newInputStream(file)) {
      if (in.read() != 0x89)
        throw new InputException(
            "%s is only an architecture. Pass the weights file as the model, and this one as %s.",
            file, Messages.ARCHITECTURE);
    }
    H5Node root = H5Reader.read(file);
    Optional<String> own = root.text("model_config");
    if (own.isPresent()) {
      Messages.refuseArchitecture(file, architecture);
      return new KerasFile(
          own.get(), root, root.text("keras_version").orElse("1"), Map.of(), List.of(file));
    }
    if (root.names("layer_names").isEmpty()) root = root.withoutBackslashes();
    if (root.names("layer_names").isEmpty()
        && root.find("layers").isEmpty()
        && root.find("vars").isEmpty())
      throw new InputException(
          "%s is an HDF5 file, but not a Keras model. Pass a file that model.save wrote; samples go %s.",
          file, new Spelling("after --data", "to run(samples)"));
    Path json = architecture != null ? architecture : findArchitecture(file);
    if (!Files.isRegularFile(json))
      throw new InputException("The architecture %s does not exist. Check the path.", json);
    try (InputStream in = Files.newInputStream(json)) {
      String description = Json.read(in, json.toString());
      String version =
          root.text("keras_version").orElse(description.contains("\"batch_shape\"") ? "3" : "2");
      return new KerasFile(description, root, version, Map.of(), List.of(file, json));
    }
  }

  /** The files of an archive that was saved as a folder. */
  private static List<Path> parts(Path folder) throws IOException {
    List<Path> parts =
        new ArrayList<>(
            Stream.of(METADATA, CONFIG, WEIGHTS)
                .map(folder::resolve)
                .filter(Files::isRegularFile)
                .toList());
    if (!Files.isDirectory(folder.resolve("assets"), LinkOption.NOFOLLOW_LINKS)) return parts;
    try (Stream<Path> assets = Files.walk(folder.resolve("assets"))) {
      assets
          .filter(asset -> Files.isRegularFile(asset, LinkOption.NOFOLLOW_LINKS))
          .sorted()
          .forEach(parts::add);
    }
    return parts;
  }

  private static Map<String, byte[]> contents(Path folder, List<Path> parts) throws IOException {
    Map<String, byte[]> entries = new LinkedHashMap<>();
    long bytes = 0;
    for (Path part : parts) {
      bytes += Files.size(part);
      Limits.checkMemory("Reading " + folder, 3 * bytes);
      entries.put(
          folder.relativize(part).toString().replace(File.separatorChar, '/'),
          Files.readAllBytes(part));
    }
    return entries;
  }

  /** Where a weights file's JSON may be: m.weights.h5 and m_weights.h5 find m.json. */
  private static List<Path> beside(Path file) {
    String stem = Names.of(file).replaceFirst("\\.[^.]*$", "");
    return Stream.of(stem.replaceFirst("[._-]weights$", ""), stem)
        .map(name -> file.resolveSibling(name + ".json"))
        .toList();
  }

  private static Path findArchitecture(Path weights) {
    for (Path json : beside(weights)) if (Files.isRegularFile(json)) return json;
    throw new InputException(
        "%s holds weights but no architecture. Write model.to_json() to %s, or pass that JSON as %s.",
        weights, beside(weights).get(0), Messages.ARCHITECTURE);
  }

  private static String text(Map<String, byte[]> entries, String name) {
    return new String(requireNonNull(entries.get(name)), StandardCharsets.UTF_8);
  }

  int majorVersion() {
    return version.startsWith("1") ? 1 : version.startsWith("2") ? 2 : 3;
  }

  String extension() {
    if (!entries.isEmpty()) return "keras";
    return files.size() > 1 && Names.of(files.get(0)).endsWith(".weights.h5") ? "weights.h5" : "h5";
  }

  /** A fresh tree of the description. */
  JsonObject parse() {
    return parse(description);
  }

  /** Takes JSON as Python writes it. */
  JsonObject parse(String json) {
    return Json.parse(outsideStrings(json, false), "The architecture of " + files.get(0));
  }

  /** The model that a description and a tree of weights make. It is a view of both. */
  KerasModel model(JsonObject parsed, H5Node tree) {
    if (!KerasModel.describes(parsed))
      throw new InputException(
          files.get(0)
              + " is a subclassed Keras model, whose layers are wired in Python. Rebuild it as a Sequential or Functional model, or export it to ONNX.");
    KerasModel model = new KerasModel(parsed, "");
    WeightStore.of(tree, majorVersion()).attach(model);
    for (KerasLayer layer : model.leaves().filter(leaf -> !leaf.groupPath.isEmpty()).toList()) {
      String folder = ASSETS + layer.groupPath;
      entries.forEach(
          (name, bytes) -> {
            if (name.startsWith(folder)) layer.assets.put(name.substring(folder.length()), bytes);
          });
    }
    SharedLayers.resolve(model);
    return model;
  }

  /** Its entries, with the assets of each layer under the number that it has now. */
  private Map<String, byte[]> renumbered(KerasModel model) {
    Map<String, byte[]> archive = new LinkedHashMap<>(entries);
    List<KerasLayer> leaves = model.leaves().toList();
    // Arrays are equal only to themselves.
    leaves.forEach(layer -> archive.values().removeAll(layer.assets.values()));
    for (KerasLayer layer : leaves)
      layer.assets.forEach((name, bytes) -> archive.put(ASSETS + layer.groupPath + name, bytes));
    return archive;
  }

  /** Writes an edited model and its tree in the same container. */
  void write(KerasModel edited, H5Node tree, String provenance, Path file) throws IOException {
    String json = outsideStrings(Json.compact(edited.entry), true);

    if (entries.isEmpty()) {
      if (files.size() > 1) Files.writeString(beside(file).get(0), json);
      else tree.setText("model_config", json);
      tree.setText("descrambler", provenance);
      try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(file))) {
        H5Writer.write(tree, out);
      }
      return;
    }
    ByteArrayOutputStream weights = new ByteArrayOutputStream();
    H5Writer.write(tree, weights);
    JsonObject metadata = Json.parse(text(entries, METADATA), METADATA);
    metadata.add("descrambler", Json.parse(provenance, "The provenance"));
    Map<String, byte[]> archive = renumbered(edited);
    archive.put(METADATA, Json.compact(metadata).getBytes(StandardCharsets.UTF_8));
    archive.put(CONFIG, json.getBytes(StandardCharsets.UTF_8));
    archive.put(WEIGHTS, weights.toByteArray());
    Archives.write(archive, Files.newOutputStream(file));
  }

  /**
   * Swaps the special numbers in or out. On the way out, text becomes ASCII, as Python writes it.
   */
  private static String outsideStrings(String json, boolean writing) {
    StringBuilder result = new StringBuilder(json.length());
    boolean quoted = false;
    int at = 0;
    while (at < json.length()) {
      char c = json.charAt(at);
      String taken =
          quoted && c == '\\'
              ? json.substring(at, Math.min(json.length(), at + 2))
              : String.valueOf(c);
      String given = writing && c > 126 ? String.format(Locale.ROOT, "\\u%04x", (int) c) : taken;
      for (Map.Entry<String, String> special : SPECIAL.entrySet()) {
        if (!quoted && json.startsWith(writing ? special.getValue() : special.getKey(), at)) {
          taken = writing ? special.getValue() : special.getKey();
          given = writing ? special.getKey() : special.getValue();
        }
      }
      quoted ^= c == '"';
      result.append(given);
      at += taken.length();
    }
    return result.toString();
  }
}
