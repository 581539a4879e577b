package org.descrambler.report.internal;

import java.nio.file.Path;
import java.util.Map;

/**
 * One analysis, in its variants: raw, descrambled, control.
 *
 * @param id the start of its PNG files' names
 * @param together whether the variants always stand side by side, instead of following the switch
 */
record Panel(String id, String caption, boolean together, Map<String, Figure> variants) {
  static final String MAIN = "descrambled";

  /** Adds each variant's file in a folder. */
  void addTo(Map<Path, Figure> files, Path folder) {
    variants.forEach(
        (name, figure) ->
            files.put(folder.resolve(id + (name.equals(MAIN) ? "" : "-" + name) + ".png"), figure));
  }
}
