package org.descrambler.support;

import java.nio.file.Path;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;

/** Names for files, and for what an export adds to a model. */
public final class Names {
  private static final int LONGEST = 48;
  private static final Pattern FIXED_MAP = Pattern.compile(".*_(un)?rotate(_\\d+)?");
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

  /** Whether {@link #mapBefore} or {@link #mapAfter} could have given this name. */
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
