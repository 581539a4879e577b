package org.descrambler;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;

/**
 * Where a result came from.
 *
 * @param algebra the linear algebra library
 * @param modelFiles SHA-256 by file name
 * @param data a few words on the samples
 * @param dataFiles SHA-256 by file name
 * @param options the choices, as the command line spells them
 * @param command how to repeat the run
 */
public record Provenance(
    String version,
    String javaVersion,
    String algebra,
    String format,
    Map<String, String> modelFiles,
    String data,
    Map<String, String> dataFiles,
    long samples,
    List<String> options,
    String command) {
  static final String VERSION = readVersion();

  private static String readVersion() {
    try (InputStream in = requireNonNull(Provenance.class.getResourceAsStream("version.txt"))) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8).strip();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
