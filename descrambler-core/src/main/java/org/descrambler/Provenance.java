package org.descrambler;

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
    String command) {}
