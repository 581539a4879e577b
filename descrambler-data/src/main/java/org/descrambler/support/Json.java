package org.descrambler.support;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonArray;
import com.google.gson.JsonElement;
import com.google.gson.JsonNull;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonPrimitive;
import com.google.gson.stream.JsonReader;
import com.google.gson.stream.JsonToken;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.jspecify.annotations.Nullable;

/** JSON trees. Keeps to the part of Gson that DL4J's older version has too. */
public final class Json {
  private static final Gson COMPACT =
      new GsonBuilder().serializeNulls().disableHtmlEscaping().create();

  private Json() {}

  /** Parses a document within the limits on size and nesting. */
  public static JsonObject parse(String text, String label) {
    checkSize(text.length(), label);
    try {
      JsonReader scan = new JsonReader(new StringReader(text));
      int depth = 0;
      long values = 0;
      long characters = 0;
      for (JsonToken token = scan.peek(); token != JsonToken.END_DOCUMENT; token = scan.peek()) {
        switch (token) {
          case BEGIN_ARRAY -> scan.beginArray();
          case BEGIN_OBJECT -> scan.beginObject();
          case END_ARRAY -> scan.endArray();
          case END_OBJECT -> scan.endObject();
          case NAME -> characters += scan.nextName().length();
          default -> scan.skipValue();
        }
        if (token == JsonToken.BEGIN_ARRAY || token == JsonToken.BEGIN_OBJECT) depth++;
        if (token == JsonToken.END_ARRAY || token == JsonToken.END_OBJECT) depth--;
        values++;
        if (depth > Limits.NESTING)
          throw new InputException(
              "%s nests more than %s deep, which is past the limit. Save a plainer model.",
              label, Limits.NESTING);
      }
      Limits.checkMemory("Reading " + label, 100 * values + 2 * characters);
      return COMPACT.fromJson(text, JsonElement.class).getAsJsonObject();
    } catch (IOException | JsonParseException | IllegalStateException e) {
      throw new InputException(
          label + " is not a valid JSON object. It may be truncated: copy or save it again.", e);
    }
  }

  /** Reads a document's text, but no more than the limit allows. */
  public static String read(InputStream in, String label) throws IOException {
    byte[] bytes = in.readNBytes(Limits.DESCRIPTION_BYTES + 1);
    checkSize(bytes.length, label);
    // Windows editors and shells add a byte-order mark, and may save in UTF-16.
    boolean wide = bytes.length > 1 && (bytes[0] & 0xfe) == 0xfe && (bytes[1] & 0xfe) == 0xfe;
    String text = new String(bytes, wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8);
    return text.startsWith("\ufeff") ? text.substring(1) : text;
  }

  public static JsonObject read(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return parse(read(in, file.toString()), file.toString());
    }
  }

  public static String compact(JsonElement element) {
    return COMPACT.toJson(element);
  }

  public static String pretty(JsonElement element) {
    return new GsonBuilder()
            .serializeNulls()
            .disableHtmlEscaping()
            .setPrettyPrinting()
            .create()
            .toJson(element)
        + "\n";
  }

  /** Starts an object with its first member. Values are converted as by {@link #of}. */
  public static Members with(String name, @Nullable Object value) {
    return new Members().with(name, value);
  }

  /** An object under construction. It may stand as a value without being built. */
  public static final class Members {
    private final JsonObject object = new JsonObject();

    private Members() {}

    public Members with(String name, @Nullable Object value) {
      object.add(name, of(value));
      return this;
    }

    public JsonObject build() {
      return object;
    }
  }

  /** Numbers that are not finite, and empty optionals, become null; other objects, their text. */
  public static JsonElement of(@Nullable Object value) {
    if (value == null || (value instanceof Double real && !Double.isFinite(real)))
      return JsonNull.INSTANCE;
    if (value instanceof JsonElement element) return element;
    if (value instanceof Members members) return members.build();
    if (value instanceof Number number) return new JsonPrimitive(number);
    if (value instanceof Boolean flag) return new JsonPrimitive(flag);
    if (value instanceof Optional<?> optional) return of(optional.orElse(null));
    if (value instanceof OptionalDouble optional)
      return optional.isPresent() ? of(optional.getAsDouble()) : JsonNull.INSTANCE;
    if (value instanceof Map<?, ?> map) {
      JsonObject object = new JsonObject();
      map.forEach((key, entry) -> object.add(key.toString(), of(entry)));
      return object;
    }
    if (value instanceof Collection<?> items) {
      JsonArray array = new JsonArray();
      items.forEach(item -> array.add(of(item)));
      return array;
    }
    return new JsonPrimitive(value.toString());
  }

  /** The elements of an array; none for null or a missing member. */
  public static List<JsonElement> list(@Nullable JsonElement array) {
    List<JsonElement> elements = new ArrayList<>();
    if (array != null && !array.isJsonNull()) array.getAsJsonArray().forEach(elements::add);
    return elements;
  }

  public static JsonObject copy(JsonObject object) {
    return COMPACT.fromJson(compact(object), JsonElement.class).getAsJsonObject();
  }

  private static void checkSize(int bytes, String label) {
    if (bytes > Limits.DESCRIPTION_BYTES)
      throw new InputException(
          "%s is past the limit of %s MB. Keep large constants in weights, not in the description.",
          label, Limits.DESCRIPTION_BYTES >> 20);
  }
}
