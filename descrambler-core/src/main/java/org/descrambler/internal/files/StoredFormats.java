package org.descrambler.internal.files;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.List;
import java.util.Locale;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.descrambler.support.Json;
import org.jspecify.annotations.Nullable;

/** What the stored formats have in common. */
public final class StoredFormats {
  /** This library's version. */
  public static final String VERSION = readVersion();

  private StoredFormats() {}

  private static String readVersion() {
    try (InputStream in =
        requireNonNull(StoredFormats.class.getResourceAsStream("/org/descrambler/version.txt"))) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Refuses a format version that a later release wrote. */
  public static void check(JsonObject document, int newest, String label) {
    int format = document.get("format").getAsInt();
    if (format < 1 || format > newest)
      throw new InputException(
          "%s has format %s, but this release reads up to %s. Upgrade Descrambler.",
          label, format, newest);
  }

  /** Starts the description of a tap. */
  public static Json.Members describe(Tap tap) {
    return Json.with("layer", tap.layer()).with("tap", tap.side());
  }

  /** The tap of such a description. */
  public static Tap tap(JsonObject description) {
    return new Tap(
        description.get("layer").getAsString(),
        Side.valueOf(description.get("tap").getAsString().toUpperCase(Locale.ROOT)));
  }

  public static Json.Members describe(Axis axis) {
    boolean ordered = axis.kind() == Axis.Kind.ORDERED;
    return Json.with("kind", axis.kind())
        .with("name", axis.name())
        .with("size", axis.size())
        .with("first", ordered ? axis.at(0) : null)
        .with("last", ordered ? axis.at(Math.max(1, axis.size() - 1)) : null)
        .with(
            "image",
            axis.grid()
                .map(
                    grid ->
                        Json.with("rows", grid.rows())
                            .with("columns", grid.columns())
                            .with("channels", grid.channels())
                            .with("planar", grid.planar())))
        .with("labels", axis.labels())
        .with("evidence", axis.evidence());
  }

  public static Json.Members describe(Quantity quantity) {
    return Json.with("role", quantity.role())
        .with("name", quantity.name())
        .with("axis", describe(quantity.axis()))
        .with("perStep", quantity.perStep());
  }

  /** The quantity of such a description. */
  public static Quantity quantity(JsonObject description) {
    JsonObject axis = description.getAsJsonObject("axis");
    Reference.Kind role =
        Reference.Kind.valueOf(description.get("role").getAsString().toUpperCase(Locale.ROOT));
    Axis restored =
        bare(axis).named(axis.get("name").getAsString()).sized(axis.get("size").getAsInt());
    return new Quantity(
        role,
        description.get("name").getAsString(),
        restored.inferred(axis.get("evidence").getAsString()),
        description.get("perStep").getAsBoolean());
  }

  private static Axis bare(JsonObject axis) {
    if (axis.get("image") instanceof JsonObject grid)
      return Axis.image(
          new Axis.Grid(
              grid.get("rows").getAsInt(),
              grid.get("columns").getAsInt(),
              grid.get("channels").getAsInt(),
              grid.get("planar").getAsBoolean()));
    if (axis.get("first").isJsonNull()) return Axis.labels(strings(axis.get("labels")));
    return Axis.ordered(
        axis.get("name").getAsString(),
        axis.get("first").getAsDouble(),
        axis.get("last").getAsDouble());
  }

  public static List<String> strings(@Nullable JsonElement array) {
    return Json.list(array).stream().map(JsonElement::getAsString).toList();
  }

  /** Why a stored file could not be read. */
  public static String fault(Exception e) {
    return e instanceof IOException || e instanceof UncheckedIOException
        ? InputException.reason(e)
        : "a field is missing or malformed";
  }

  public static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM has SHA-256", e);
    }
  }
}
