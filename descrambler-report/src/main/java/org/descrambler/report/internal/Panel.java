package org.descrambler.report.internal;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * One analysis, in its variants: raw, descrambled, control.
 *
 * @param id the start of its PNG files' names
 * @param together whether the variants always stand side by side, instead of following the switch
 */
record Panel(String id, String caption, boolean together, Map<String, Figure> variants) {
  static final String MAIN = "descrambled";

  /** Its variants with one scale of colours, for pictures of at most that many cells a side. */
  Map<String, Figure> onOneScale(int side) {
    double limit =
        variants.values().stream().mapToDouble(figure -> figure.limit(side)).max().orElse(0);
    Map<String, Figure> shared = new LinkedHashMap<>(variants);
    shared.replaceAll((name, figure) -> figure.limited(limit));
    return shared;
  }

  /** Adds each variant's file in a folder. */
  void addTo(Map<Path, Figure> files, Path folder) {
    (variants.size() > 1 ? onOneScale(PngRenderer.PLOT_HEIGHT) : variants)
        .forEach(
            (name, figure) ->
                files.put(
                    folder.resolve(id + (name.equals(MAIN) ? "" : "-" + name) + ".png"), figure));
  }
}
