package org.descrambler.internal.save;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Group;
import org.descrambler.Quantity;
import org.descrambler.data.Npy;
import org.descrambler.internal.files.StoredFormats;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Tap;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;

/**
 * The rotations of a saved result, with the choices under which they were found.
 *
 * @param criterion its name
 * @param axes those that were given, and that of the reference
 */
public record SavedRotations(
    Map<Tap, DMatrixRMaj> matrices,
    String criterion,
    Map<String, String> options,
    double nextWeight,
    Group group,
    Map<Reference.Kind, Axis> axes) {
  /** Reads a result, given its folder or its result.json. */
  public static SavedRotations read(Path saved) {
    Path file =
        (Files.isDirectory(saved) ? saved.resolve(ResultFile.NAME) : saved)
            .toAbsolutePath()
            .normalize();
    try {
      return read(Json.read(file), file);
    } catch (InputException e) {
      throw e;
    } catch (IOException | RuntimeException e) {
      throw new InputException(
          "Cannot read the result %s: %s. Pass the folder that a run wrote.",
          file, StoredFormats.fault(e), e);
    }
  }

  private static SavedRotations read(JsonObject document, Path file) throws IOException {
    StoredFormats.check(document, ResultFile.FORMAT, file.toString());
    List<JsonObject> taps =
        Json.list(document.get("taps")).stream().map(JsonElement::getAsJsonObject).toList();
    if (taps.isEmpty()) throw new IOException("nothing was descrambled in it");
    Map<Tap, DMatrixRMaj> matrices = new LinkedHashMap<>();
    for (JsonObject tap : taps) {
      Path matrix =
          file.resolveSibling(tap.get("directory").getAsString()).resolve("P.npy").normalize();
      if (!matrix.startsWith(requireNonNull(file.getParent())))
        throw new IOException("it points outside its own folder");
      matrices.put(StoredFormats.tap(tap), Npy.readMatrix(matrix));
    }
    JsonObject first = taps.get(0);
    Map<String, String> options = new LinkedHashMap<>();
    for (Map.Entry<String, JsonElement> option : first.getAsJsonObject("options").entrySet())
      options.put(option.getKey(), option.getValue().getAsString());
    Group group = Group.valueOf(first.get("group").getAsString().toUpperCase(Locale.ROOT));
    return new SavedRotations(
        matrices,
        first.get("criterion").getAsString(),
        options,
        first.get("nextWeight").getAsDouble(),
        group,
        axes(quantities(document, "input", "output"), quantities(document, "reference")));
  }

  private static List<Quantity> quantities(JsonObject document, String... names) {
    return Stream.of(names)
        .map(document::get)
        .filter(JsonObject.class::isInstance)
        .map(found -> StoredFormats.quantity(found.getAsJsonObject()))
        .toList();
  }

  /** By the side that each is set for; the targets share the output's. */
  public static Map<Reference.Kind, Axis> axes(List<Quantity> ends, List<Quantity> reference) {
    Map<Reference.Kind, Axis> axes = new EnumMap<>(Reference.Kind.class);
    Stream.concat(ends.stream().filter(end -> end.axis().evidence().isEmpty()), reference.stream())
        .forEach(
            each ->
                axes.put(
                    each.role() == Reference.Kind.INPUT
                        ? Reference.Kind.INPUT
                        : Reference.Kind.OUTPUT,
                    each.axis()));
    return axes;
  }
}
