package org.descrambler.spark;

import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Criteria;
import org.descrambler.Descrambler;
import org.descrambler.Moments;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.jspecify.annotations.Nullable;

/** A model's files and taps. An executor receives it once, and opens it once for all its tasks. */
final class ShippedModel implements Serializable {
  private static final long serialVersionUID = 1;

  private final String main;
  private final HashMap<String, byte[]> files;
  private final String[] layers;
  private final Side[] sides;

  /** Moments whose references the executors take over, or nothing. */
  private final byte[] settled;

  private final boolean spare;
  private final @Nullable String mask;
  private transient @Nullable Descrambler opened;
  private transient @Nullable Moments pattern;

  private ShippedModel(
      Descrambler descrambler, Map<String, byte[]> files, byte[] settled, boolean spare) {
    List<Tap> taps = descrambler.taps();
    this.settled = settled;
    this.spare = spare;
    mask = descrambler.mask().orElse(null);
    main = fileName(descrambler);
    this.files = new HashMap<>(files);
    layers = taps.stream().map(Tap::layer).toArray(String[]::new);
    sides = taps.stream().map(Tap::side).toArray(Side[]::new);
  }

  /** An export without edits serves models from files and from memory alike. */
  static ShippedModel of(Descrambler descrambler, byte[] settled, boolean spare) {
    String main = fileName(descrambler);
    return StagedOutput.scratch(
        staging -> {
          descrambler.network().writer().write(List.of(), "{}", staging.folder().resolve(main));
          Map<String, byte[]> files = new HashMap<>();
          try (Stream<Path> written = Files.list(staging.folder())) {
            for (Path file : written.toList()) {
              if (Files.size(file) > Integer.MAX_VALUE - 8)
                throw new InputException(
                    "The model has a file over 2 GB, which cannot be broadcast. Run `descramble moments` on each part of the data, and merge.");
              files.put(file.getFileName().toString(), Files.readAllBytes(file));
            }
          }
          return new ShippedModel(descrambler, files, settled, spare);
        });
  }

  private static String fileName(Descrambler descrambler) {
    return "model." + descrambler.network().extension();
  }

  Moments gather(SampleSource partition) throws IOException {
    Descrambler model = open();
    if (pattern != null) return model.gather(partition, pattern);
    return (spare ? model : model.criterion(Criteria.smoothness())).gather(partition);
  }

  /** Spark runs a task on each core, so each gets one thread. */
  private synchronized Descrambler open() throws IOException {
    if (opened == null) {
      pattern = settled.length == 0 ? null : Moments.fromBytes(settled);
      Path folder = Files.createTempDirectory("descrambler-model");
      folder.toFile().deleteOnExit();
      for (Map.Entry<String, byte[]> file : files.entrySet())
        Files.write(folder.resolve(file.getKey()), file.getValue()).toFile().deleteOnExit();
      opened =
          Descrambler.open(folder.resolve(main))
              .threads(1)
              .taps(
                  IntStream.range(0, layers.length)
                      .mapToObj(i -> new Tap(layers[i], sides[i]))
                      .toList());
      if (mask != null) opened = opened.mask(mask);
    }
    return opened;
  }
}
