package org.descrambler;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Once;
import org.descrambler.internal.output.FileNames;
import org.descrambler.spi.Network;
import org.descrambler.support.Names;

/** What a run was given. The files are hashed only when that is asked for. */
final class Origin {
  private final Supplier<Map<String, String>> modelHashes;
  private final Supplier<Provenance> provenance;
  private final List<Path> files;

  Origin(Network network, Settings settings, String data, List<Path> dataFiles, long samples) {
    files = Stream.concat(network.files().stream(), dataFiles.stream()).toList();
    Supplier<Map<String, String>> hashes = new Once<>(() -> hash(network.files()));
    modelHashes = hashes;
    provenance =
        new Once<>(
            () ->
                new Provenance(
                    Provenance.VERSION,
                    Runtime.version().toString(),
                    Backends.algebra().name(),
                    network.reader().format(),
                    hashes.get(),
                    data,
                    hash(dataFiles),
                    samples,
                    List.copyOf(settings.flags()),
                    settings.command != null
                        ? settings.command
                        : command(network, settings, data, dataFiles)));
  }

  List<Path> files() {
    return files;
  }

  Map<String, String> modelHashes() {
    return modelHashes.get();
  }

  Provenance provenance() {
    return provenance.get();
  }

  private static Map<String, String> hash(List<Path> files) {
    Map<String, String> hashes = new LinkedHashMap<>();
    Set<String> names = new HashSet<>();
    files.forEach(file -> hashes.put(Names.unique(Names.of(file), names), FileNames.sha256(file)));
    return Collections.unmodifiableMap(hashes);
  }

  private static String command(
      Network network, Settings settings, String data, List<Path> dataFiles) {
    List<String> words =
        new ArrayList<>(
            List.of(
                "descramble",
                "run",
                network.files().isEmpty() ? "MODEL" : network.files().get(0).toString()));
    String flag = data.startsWith(Moments.DESCRIPTION_PREFIX) ? "--moments" : "--data";
    dataFiles.forEach(file -> words.addAll(List.of(flag, file.toString())));
    if (dataFiles.isEmpty() && !data.equals(Run.noise(network).description()))
      words.addAll(List.of(flag, "FILE"));
    words.addAll(settings.flags());
    return words.stream().map(FileNames::quoted).collect(Collectors.joining(" "));
  }
}
