package org.descrambler.support;

import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.descrambler.spi.DenseLayer;

/** Names for files, and for what an export adds to a model. */
public final class Names {
  private static final int LONGEST = 48;
  private static final Pattern FIXED_MAP =
      Pattern.compile(".*_(rotate|unrotate|descrambled_input)(_\\d+)?");
  private static final Pattern SIGNAL =
      Pattern.compile(".*_descrambled(_input)?(_\\d+)?(_unrotate(_\\d+)?)*");
  private static final Pattern ADDED = Pattern.compile("(_(unrotate|descrambled)(_\\d+)?)+$");

  private Names() {}

  /** A file's name without its folders, as messages give it. */
  public static String of(Path path) {
    return Objects.requireNonNullElse(path.getFileName(), path).toString();
  }

  /** A short part of a file name that cannot be a path, whatever a model calls its layer. */
  public static String safe(String layer) {
    String safe = layer.replaceAll("[^A-Za-z0-9_]+", "_").replaceAll("^_+|_+$", "");
    return safe.isEmpty() ? "layer" : safe.substring(Math.max(0, safe.length() - LONGEST));
  }

  /** The wanted name, or the first numbered variant that is free; it is added to the set. */
  public static String unique(String wanted, Set<String> taken) {
    String name = wanted;
    for (int n = 2; !taken.add(name); n++) name = wanted + "_" + n;
    return name;
  }

  /** A free name for the fixed map in front of a layer. */
  public static String mapBefore(String layer, Set<String> taken) {
    return unique(layer + "_rotate", taken);
  }

  /** A free name for the fixed map between a layer and its activation. */
  public static String mapAfter(String layer, Set<String> taken) {
    return unique(layer + "_unrotate", taken);
  }

  /** A free name for what holds a layer's descrambled signal. */
  public static String descrambled(String layer, Set<String> taken) {
    return unique(layer + "_descrambled", taken);
  }

  /** A free name for what holds the descrambled signal that a layer reads. */
  public static String descrambledInput(String layer, Set<String> taken) {
    return unique(layer + "_descrambled_input", taken);
  }

  /** A free name for the first of the two layers into which one is factored. */
  public static String components(String layer, Set<String> taken) {
    return unique(layer + "_components", taken);
  }

  /**
   * Whether an output of this name is a descrambled signal that an export exposed, and so none of
   * the model's own.
   */
  public static boolean isExposed(String output, List<DenseLayer> layers) {
    return SIGNAL.matcher(output).matches()
        && layers.stream()
            .anyMatch(layer -> layer.obstacle().equals(Optional.of(DenseLayer.FIXED_MAP)));
  }

  /**
   * Whether {@link #mapBefore}, {@link #mapAfter} or {@link #descrambledInput} could have given
   * this name.
   */
  public static boolean isFixedMap(String name) {
    return FIXED_MAP.matcher(name).matches();
  }

  /**
   * The layer for which {@link #mapAfter} or {@link #descrambled} gave this name, or the name
   * itself.
   */
  public static String original(String name) {
    return ADDED.matcher(name).replaceFirst("");
  }
}
