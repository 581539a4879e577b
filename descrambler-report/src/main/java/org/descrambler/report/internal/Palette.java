package org.descrambler.report.internal;

import java.awt.Color;
import java.util.List;
import java.util.stream.IntStream;

/** Colours that readers with colour blindness can tell apart. */
final class Palette {
  /** Okabe and Ito's. */
  static final List<String> LINES =
      List.of(
          "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#666666", "#000000");

  static final int GREY = 6;
  static final int BLACK = 7;

  /** ColorBrewer's RdBu, reversed. */
  static final List<String> DIVERGING =
      List.of(
          "#053061", "#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#f7f7f7", "#fddbc7", "#f4a582",
          "#d6604d", "#b2182b", "#67001f");

  /** Viridis. */
  static final List<String> RISING =
      List.of(
          "#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30",
          "#fde725");

  /** For values below and above a scale. Neither map has a colour like them. */
  static final List<String> BEYOND = List.of("#00d5d5", "#f032e6");

  private Palette() {}

  static Color line(int index) {
    return Color.decode(LINES.get(index % LINES.size()));
  }

  /** 255 RGB values through the stops; an odd number, so that zero has its own. */
  static int[] ramp(boolean signed) {
    List<Color> stops = (signed ? DIVERGING : RISING).stream().map(Color::decode).toList();
    return IntStream.range(0, 255)
        .map(
            i -> {
              double place = i / 254.0 * (stops.size() - 1);
              int lower = Math.min((int) place, stops.size() - 2);
              float[] from = stops.get(lower).getRGBColorComponents(null);
              float[] to = stops.get(lower + 1).getRGBColorComponents(null);
              int rgb = 0;
              for (int channel = 0; channel < 3; channel++)
                rgb =
                    (rgb << 8)
                        | (int)
                            Math.round(
                                255
                                    * (from[channel]
                                        + (place - lower) * (to[channel] - from[channel])));
              return rgb;
            })
        .toArray();
  }
}
