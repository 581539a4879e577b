package org.descrambler.report.internal;

import java.awt.AlphaComposite;
import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.Insets;
import java.awt.Rectangle;
import java.awt.RenderingHints;
import java.awt.geom.AffineTransform;
import java.awt.geom.Ellipse2D;
import java.awt.geom.Path2D;
import java.awt.geom.Rectangle2D;
import java.awt.image.BufferedImage;
import java.awt.image.DataBufferInt;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.spi.InputException;
import org.ejml.data.DMatrixRMaj;

/** Draws a figure into a PNG file, with Java 2D alone, so that no display is needed. */
public final class PngRenderer {
  private static final int WIDTH = 800;
  private static final int LEFT = 92;
  private static final int TOP = 44;
  static final int PLOT_HEIGHT = 440;
  private static final int BELOW = 62;
  private static final int LINE = 22;
  private static final int LONGEST_NAME = 22;
  private static final int LETTER = 8;
  private static final int[] BEYOND =
      Palette.BEYOND.stream()
          .mapToInt(colour -> Color.decode(colour).getRGB() & 0xffffff)
          .toArray();
  private static final int[][] RAMPS = {Palette.ramp(false), Palette.ramp(true)};

  /**
   * Why Java cannot draw text on this machine, if it cannot. Figures then go without their labels.
   */
  static final Optional<String> NO_TEXT = probeFonts();

  private final BufferedImage image;
  private final Graphics2D g;
  private final Rectangle area;
  private final int below;
  private boolean clipped;

  /** Takes the room around the plot, and below that for the legend. */
  private PngRenderer(Insets room, int legendLines) {
    image =
        new BufferedImage(
            WIDTH,
            TOP + PLOT_HEIGHT + room.bottom + LINE * legendLines,
            BufferedImage.TYPE_INT_RGB);
    area = new Rectangle(room.left, TOP, WIDTH - room.left - room.right, PLOT_HEIGHT);
    below = room.bottom;
    g = image.createGraphics();
    g.setColor(Color.WHITE);
    g.fillRect(0, 0, WIDTH, image.getHeight());
    g.setRenderingHint(
        RenderingHints.KEY_TEXT_ANTIALIASING, RenderingHints.VALUE_TEXT_ANTIALIAS_ON);
    g.setFont(new Font(Font.SANS_SERIF, Font.PLAIN, 16));
  }

  private static Optional<String> probeFonts() {
    try {
      new BufferedImage(1, 1, BufferedImage.TYPE_INT_RGB).createGraphics().drawString("x", 0, 0);
      return Optional.empty();
    } catch (RuntimeException | LinkageError | InternalError e) {
      return Optional.of(InputException.reason(e));
    }
  }

  public static void write(Figure figure, Path file) throws IOException {
    List<Series> named =
        figure.curves().stream().filter(series -> !series.name().isEmpty()).toList();
    PngRenderer png = new PngRenderer(room(figure), named.size());
    try {
      if (figure instanceof Heatmap map) png.heatmap(map);
      if (figure instanceof Tiles tiles) png.tiles(tiles);
      if (figure instanceof LinePlot plot) png.lines(plot);
      if (figure instanceof Bars bars) png.bars(bars.drawn());
      png.legend(named);
      png.g.setColor(Color.BLACK);
      png.g.setFont(new Font(Font.SANS_SERIF, Font.PLAIN, 12));
      if (png.clipped)
        png.text("Magenta or cyan: beyond the scale", WIDTH - 4, png.image.getHeight() - 11, 1);
      png.g.setFont(new Font(Font.SANS_SERIF, Font.BOLD, 17));
      png.text(figure.title(), WIDTH / 2.0, TOP / 2.0, 0.5);
    } finally {
      png.g.dispose();
    }
    PngEncoder.write(png.image, file);
  }

  private static Insets room(Figure figure) {
    if (figure instanceof Bars bars)
      return new Insets(TOP, 48 + room(names(bars.drawn())), BELOW, 30);
    if (figure instanceof Tiles) return new Insets(TOP, 16, 16, 132);
    if (figure instanceof Heatmap map)
      return new Insets(
          TOP, Math.max(LEFT, 48 + room(map.y())), Math.max(BELOW, 48 + room(map.x())), 132);
    return new Insets(TOP, Math.max(LEFT, 48 + room(((LinePlot) figure).y())), BELOW, 30);
  }

  /** What the longest name takes. */
  private static int room(PlotAxis plotAxis) {
    return LETTER
        * Math.min(
            LONGEST_NAME, plotAxis.names().stream().mapToInt(String::length).max().orElse(0));
  }

  private void lines(LinePlot plot) {
    plot.series().forEach(series -> curve(series.thinned(WIDTH), plot.x(), plot.y(), plot::height));
    boolean counted =
        plot.series().stream()
            .flatMapToDouble(series -> Arrays.stream(series.x()))
            .allMatch(x -> x == Math.rint(x));
    frame(plot.x(), plot.y(), counted ? 1 : 0, plot.logarithmic() ? 1 : 0, plot.logarithmic());
  }

  private static PlotAxis names(Bars bars) {
    return new PlotAxis("", -0.5, bars.names().size() - 0.5, bars.names(), true);
  }

  private void bars(Bars bars) {
    double[] starts = bars.starts();
    double[] ends = bars.ends();
    DoubleSummaryStatistics range =
        DoubleStream.concat(Arrays.stream(starts), Arrays.stream(ends)).summaryStatistics();
    double margin = range.getMax() > range.getMin() ? 0.05 * (range.getMax() - range.getMin()) : 1;
    PlotAxis across =
        new PlotAxis(
            bars.unit(),
            range.getMin() == 0 ? 0 : range.getMin() - margin,
            range.getMax() + margin);
    for (int i = 0; i < bars.values().length; i++) {
      double top = y(names(bars), i - 0.35);
      g.setColor(
          Palette.line(
              bars.isLevel(i) ? Palette.BLACK : bars.signed() && ends[i] > starts[i] ? 1 : 0));
      g.fill(
          new Rectangle2D.Double(
              area.x + across.share(Math.min(starts[i], ends[i])) * area.width,
              top,
              bars.isLevel(i)
                  ? 3
                  : Math.abs(across.share(ends[i]) - across.share(starts[i])) * area.width,
              y(names(bars), i + 0.35) - top));
    }
    frame(across, names(bars), 0, 1, false);
  }

  /** In as many columns as makes them largest, each under its name. */
  private void tiles(Tiles tiles) {
    int count = tiles.names().size();
    IntToDoubleFunction zoom =
        columns ->
            Math.min(
                ((double) area.width / columns - 6) / tiles.width(),
                (area.height / Math.ceil((double) count / columns) - LINE - 4) / tiles.height());
    int columns =
        tiles.layout().columns() > 0
            ? tiles.layout().columns()
            : Collections.max(
                IntStream.rangeClosed(1, count).boxed().toList(),
                Comparator.comparingDouble(zoom::applyAsDouble));
    int width = Math.max(1, (int) (zoom.applyAsDouble(columns) * tiles.width()));
    int height = Math.max(1, (int) (zoom.applyAsDouble(columns) * tiles.height()));
    int top = area.y + (area.height - (count + columns - 1) / columns * (height + LINE + 4)) / 2;
    double limit = tiles.limit(PLOT_HEIGHT);
    g.setColor(Color.BLACK);
    colourBar(new PlotAxis(tiles.unit(), limit, -limit));
    g.setFont(new Font(Font.SANS_SERIF, Font.PLAIN, width < 90 ? 12 : 16));
    for (int i = 0; i < count; i++) {
      Rectangle tile =
          new Rectangle(
              area.x + i % columns * (width + 6),
              top + i / columns * (height + LINE + 4) + LINE,
              width,
              height);
      paint(
          DMatrixRMaj.wrap(tiles.height(), tiles.width(), Matrices.row(tiles.values(), i)),
          tile,
          new PlotAxis(tiles.unit(), limit, -limit));
      for (int cell : tiles.marks().get(i))
        g.drawRect(
            tile.x + cell % tiles.width() * width / tiles.width(),
            tile.y + cell / tiles.width() * height / tiles.height(),
            width / tiles.width(),
            height / tiles.height());
      text(
          shortened(tiles.names().get(i), Math.max(4, width / (width < 90 ? 7 : 9))),
          tile.getCenterX(),
          tile.y - LINE / 2.0,
          0.5);
    }
  }

  private void heatmap(Heatmap map) {
    DMatrixRMaj shown = map.pooled(PLOT_HEIGHT);
    double limit = map.sharedLimit() > 0 ? map.sharedLimit() : Heatmap.limit(shown);
    PlotAxis scale = new PlotAxis(map.unit(), limit, map.signed() ? -limit : 0);
    paint(shown, area, scale);
    map.overlays().forEach(series -> curve(series, map.x(), map.y(), value -> value));
    frame(map.x(), map.y(), map.x().counted() ? 1 : 0, map.y().counted() ? 1 : 0, false);
    colourBar(scale);
  }

  /** The scale runs from the highest value to the lowest, and diverges if that is below zero. */
  private void paint(DMatrixRMaj values, Rectangle where, PlotAxis scale) {
    int[] ramp = RAMPS[scale.to() < 0 ? 1 : 0];
    int[] pixels = ((DataBufferInt) image.getRaster().getDataBuffer()).getData();
    for (int y = 0; y < where.height; y++) {
      int row = y * values.numRows / where.height;
      int start = (where.y + y) * WIDTH + where.x;
      for (int x = 0; x < where.width; x++) {
        double share = 1 - scale.share(values.unsafe_get(row, x * values.numCols / where.width));
        boolean beyond = Math.abs(share - 0.5) > 0.5 + 1e-4;
        clipped |= beyond;
        pixels[start + x] = beyond ? BEYOND[share > 0.5 ? 1 : 0] : ramp[(int) (254 * share + 0.5)];
      }
    }
  }

  private void colourBar(PlotAxis scale) {
    Rectangle bar = new Rectangle(area.x + area.width + 14, area.y, 16, area.height);
    paint(
        Matrices.of(255, 1, (i, j) -> scale.from() + (scale.to() - scale.from()) * i / 254),
        bar,
        scale);
    g.draw(bar);
    for (BigDecimal tick : scale.ticks(0))
      text(label(tick), bar.x + 21, y(scale, tick.doubleValue()), 0);
    upright(scale.label(), WIDTH - 14);
  }

  private void curve(Series series, PlotAxis across, PlotAxis up, DoubleUnaryOperator height) {
    Graphics2D pen = pen(series);
    pen.clip(area);
    // Smoothing hundreds of near-vertical strokes takes long, and cannot be seen.
    boolean dots = series.stroke() == Series.Stroke.DOTS;
    if (series.y().length > WIDTH / 2 && !dots)
      pen.setRenderingHint(RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_OFF);
    boolean marked = dots || (series.y().length <= 12 && series.stroke() == Series.Stroke.SOLID);
    Path2D path = new Path2D.Double();
    for (int i = 0; i < series.y().length; i++) {
      double x = area.x + across.share(series.x()[i]) * area.width;
      double y = Math.min(area.y + 2.0 * area.height, y(up, height.applyAsDouble(series.y()[i])));
      if (i == 0 || dots) path.moveTo(x, y);
      else path.lineTo(x, y);
      if (marked) pen.fill(new Ellipse2D.Double(x - 3, y - 3, 6, 6));
    }
    if (series.stroke() == Series.Stroke.BAND) {
      pen.setComposite(AlphaComposite.SrcOver.derive(0.25f));
      pen.fill(path);
    } else {
      pen.draw(path);
    }
    pen.dispose();
  }

  private Graphics2D pen(Series series) {
    Graphics2D pen = (Graphics2D) g.create();
    pen.setRenderingHint(RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_ON);
    pen.setColor(Palette.line(series.colour()));
    pen.setStroke(
        new BasicStroke(
            1.8f,
            BasicStroke.CAP_BUTT,
            BasicStroke.JOIN_BEVEL,
            1,
            series.stroke() == Series.Stroke.DASHED ? new float[] {7, 4} : null,
            0));
    return pen;
  }

  private void frame(
      PlotAxis across, PlotAxis up, double finestX, double finestY, boolean logarithmic) {
    g.setColor(Color.BLACK);
    g.draw(area);
    int bottom = area.y + area.height;
    names(across, up);
    for (BigDecimal tick :
        across.names().isEmpty() ? across.ticks(finestX) : List.<BigDecimal>of()) {
      int x = (int) (area.x + across.share(tick.doubleValue()) * area.width);
      g.drawLine(x, bottom, x, bottom + 5);
      text(label(tick), x, bottom + 17, 0.5);
    }
    for (BigDecimal tick : up.names().isEmpty() ? up.ticks(finestY) : List.<BigDecimal>of()) {
      int y = (int) y(up, tick.doubleValue());
      g.drawLine(area.x - 5, y, area.x, y);
      text(
          label(logarithmic ? BigDecimal.ONE.scaleByPowerOfTen(tick.intValue()) : tick),
          area.x - 8,
          y,
          1);
    }
    text(across.label(), area.getCenterX(), bottom + below - 20, 0.5);
    upright(up.label(), 14);
  }

  /** As many of the cells' names as fit; long ones along the bottom stand upright. */
  private void names(PlotAxis across, PlotAxis up) {
    Font usual = g.getFont();
    g.setFont(usual.deriveFont(13f));
    for (int i = 0; i < up.names().size(); i += 1 + up.names().size() * 14 / area.height)
      text(shortened(up.names().get(i), LONGEST_NAME), area.x - 6, y(up, i) - 1, 1);
    AffineTransform level = g.getTransform();
    boolean upright = room(across) > 2 * LETTER;
    if (upright) g.rotate(-Math.PI / 2);
    for (int i = 0; i < across.names().size(); i += 1 + across.names().size() * 16 / area.width) {
      String name = shortened(across.names().get(i), LONGEST_NAME);
      double x = area.x + across.share(i) * area.width;
      if (upright) text(name, -(area.getMaxY() + 6), x - 1, 1);
      else text(name, x, area.getMaxY() + 12, 0.5);
    }
    g.setTransform(level);
    g.setFont(usual);
  }

  /** A long text loses its middle. */
  private static String shortened(String text, int longest) {
    if (text.length() <= longest) return text;
    int kept = (longest - 1) / 2;
    return text.substring(0, kept) + "…" + text.substring(text.length() - kept);
  }

  private void legend(List<Series> named) {
    for (int i = 0; i < named.size(); i++) {
      int y = TOP + PLOT_HEIGHT + below + LINE * i + 6;
      Graphics2D pen = pen(named.get(i));
      pen.drawLine(LEFT, y, LEFT + 30, y);
      pen.dispose();
      text(named.get(i).name(), LEFT + 38, y, 0);
    }
  }

  private double y(PlotAxis axis, double value) {
    return area.y + axis.share(value) * area.height;
  }

  private void upright(String text, double x) {
    AffineTransform level = g.getTransform();
    g.rotate(-Math.PI / 2, x, area.getCenterY());
    text(text, x, area.getCenterY(), 0.5);
    g.setTransform(level);
  }

  /** Anchored at its left (0), middle or right (1). */
  private void text(String text, double x, double y, double anchor) {
    if (NO_TEXT.isPresent()) return;
    String shown = shortened(text, 76);
    g.drawString(
        BidiText.leftToRight(shown),
        (int) (x - anchor * g.getFontMetrics().stringWidth(shown)),
        (int) y + 6);
  }

  private static String label(BigDecimal tick) {
    BigDecimal value = tick.stripTrailingZeros();
    int exponent = value.precision() - value.scale() - 1;
    return (value.signum() == 0 || (exponent >= -3 && exponent < 5)
            ? value.toPlainString()
            : value.movePointLeft(exponent).stripTrailingZeros().toPlainString() + "e" + exponent)
        .replace('-', '−');
  }
}
