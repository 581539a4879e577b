package org.descrambler.report.internal;

import java.util.Map;

/**
 * One analysis, in its variants: raw, descrambled, control.
 *
 * @param id the start of its PNG files' names
 * @param together whether the variants always stand side by side, instead of following the switch
 */
record Panel(String id, String caption, boolean together, Map<String, Figure> variants) {
  static final String MAIN = "descrambled";

  String fileName(String variant) {
    return id + (variant.equals(MAIN) ? "" : "-" + variant) + ".png";
  }
}
