package org.descrambler.internal.files;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Locale;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.descrambler.support.Json;

/** What the stored formats have in common. */
public final class Formats {
  /** This library's version. */
  public static final String VERSION = readVersion();

  private Formats() {}

  private static String readVersion() {
    try (InputStream in =
        requireNonNull(Formats.class.getResourceAsStream("/org/descrambler/version.txt"))) {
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
          "%s has format %s, but this release reads up to %s. Upgrade Descrambler."
              .formatted(label, format, newest));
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
