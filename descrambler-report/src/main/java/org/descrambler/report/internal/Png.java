package org.descrambler.report.internal;

import java.awt.BasicStroke;
import java.awt.Color;
import java.awt.Font;
import java.awt.Graphics2D;
import java.awt.Rectangle;
import java.awt.RenderingHints;
import java.awt.geom.AffineTransform;
import java.awt.geom.Ellipse2D;
import java.awt.geom.Path2D;
import java.awt.image.BufferedImage;
import java.awt.image.DataBufferInt;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleUnaryOperator;
import org.descrambler.spi.InputException;
import org.ejml.data.DMatrixRMaj;

/** Draws a figure into a PNG file, with Java 2D alone, so that no display is needed. */
public final class Png {
  private static final int WIDTH = 800;
  private static final int LEFT = 92;
  private static final int TOP = 44;
  private static final int PLOT_HEIGHT = 440;
  private static final int BELOW = 62;
  private static final int LINE = 22;
  private static final int[][] RAMPS = {Palette.ramp(false), Palette.ramp(true)};

  /**
   * Why Java cannot draw text on this machine, if it cannot. Figures then go without their labels.
   */
  static final Optional<String> NO_TEXT = probeFonts();

  private final BufferedImage image;
  private final Graphics2D g;
  private final Rectangle area;

  private Png(int rightMargin, int legendLines) {
    image =
        new BufferedImage(
            WIDTH, TOP + PLOT_HEIGHT + BELOW + LINE * legendLines, BufferedImage.TYPE_INT_RGB);
    area = new Rectangle(LEFT, TOP, WIDTH - LEFT - rightMargin, PLOT_HEIGHT);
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
        (figure instanceof LinePlot plot ? plot.series() : ((Heatmap) figure).overlays())
            .stream().filter(series -> !series.name().isEmpty()).toList();
    Png png = new Png(figure instanceof Heatmap ? 132 : 30, named.size());
    try {
      if (figure instanceof Heatmap map) png.heatmap(map);
      if (figure instanceof LinePlot plot) {
        plot.series()
            .forEach(series -> png.curve(series.thinned(WIDTH), plot.x(), plot.y(), plot::height));
        png.frame(
            plot.x(),
            plot.y(),
            plot.series().stream()
                    .allMatch(series -> Arrays.stream(series.x()).allMatch(x -> x == Math.rint(x)))
                ? 1
                : 0,
            plot.logarithmic() ? 1 : 0,
            plot.logarithmic());
      }
      png.legend(named);
      png.g.setFont(new Font(Font.SANS_SERIF, Font.BOLD, 17));
      png.text(figure.title(), WIDTH / 2.0, TOP / 2.0, 0.5);
    } finally {
      png.g.dispose();
    }
    PngEncoder.write(png.image, file);
  }

  private void heatmap(Heatmap map) {
    DMatrixRMaj shown = map.pooled(PLOT_HEIGHT);
    double limit = Heatmap.limit(shown);
    double lowest = map.signed() ? -limit : 0;
    int[] ramp = RAMPS[map.signed() ? 1 : 0];
    int[] pixels = ((DataBufferInt) image.getRaster().getDataBuffer()).getData();
    int bar = area.x + area.width + 14;
    for (int y = 0; y < area.height; y++) {
      int row = y * shown.numRows / area.height;
      int start = (area.y + y) * WIDTH;
      for (int x = 0; x < area.width; x++) {
        double share =
            (shown.unsafe_get(row, x * shown.numCols / area.width) - lowest) / (limit - lowest);
        pixels[start + area.x + x] = ramp[Math.max(0, Math.min(254, (int) (254 * share + 0.5)))];
      }
      Arrays.fill(pixels, start + bar, start + bar + 16, ramp[254 - y * 255 / area.height]);
    }
    map.overlays().forEach(series -> curve(series, map.x(), map.y(), value -> value));
    frame(map.x(), map.y(), 1, 1, false);
    g.drawRect(bar, area.y, 16, area.height);
    Axis scale = new Axis(map.unit(), limit, lowest);
    for (BigDecimal tick : scale.ticks(0))
      text(label(tick), bar + 21, y(scale, tick.doubleValue()), 0);
    upright(map.unit(), WIDTH - 14);
  }

  private void curve(Series series, Axis across, Axis up, DoubleUnaryOperator height) {
    Graphics2D pen = pen(series);
    pen.clip(area);
    // Smoothing hundreds of near-vertical strokes takes long, and cannot be seen.
    if (series.y().length > WIDTH / 2)
      pen.setRenderingHint(RenderingHints.KEY_ANTIALIASING, RenderingHints.VALUE_ANTIALIAS_OFF);
    Path2D path = new Path2D.Double();
    for (int i = 0; i < series.y().length; i++) {
      double x = area.x + across.share(series.x()[i]) * area.width;
      double y = Math.min(area.y + 2.0 * area.height, y(up, height.applyAsDouble(series.y()[i])));
      if (i == 0) path.moveTo(x, y);
      else path.lineTo(x, y);
      if (series.y().length <= 12) pen.fill(new Ellipse2D.Double(x - 3, y - 3, 6, 6));
    }
    pen.draw(path);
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
            series.dashed() ? new float[] {7, 4} : null,
            0));
    return pen;
  }

  private void frame(Axis across, Axis up, double finestX, double finestY, boolean logarithmic) {
    g.setColor(Color.BLACK);
    g.draw(area);
    int bottom = area.y + area.height;
    for (BigDecimal tick : across.ticks(finestX)) {
      int x = (int) (area.x + across.share(tick.doubleValue()) * area.width);
      g.drawLine(x, bottom, x, bottom + 5);
      text(label(tick), x, bottom + 17, 0.5);
    }
    for (BigDecimal tick : up.ticks(finestY)) {
      int y = (int) y(up, tick.doubleValue());
      g.drawLine(area.x - 5, y, area.x, y);
      text(
          label(logarithmic ? BigDecimal.ONE.scaleByPowerOfTen(tick.intValue()) : tick),
          area.x - 8,
          y,
          1);
    }
    text(across.label(), area.getCenterX(), bottom + 42, 0.5);
    upright(up.label(), 14);
  }

  private void legend(List<Series> named) {
    for (int i = 0; i < named.size(); i++) {
      int y = TOP + PLOT_HEIGHT + BELOW + LINE * i + 6;
      Graphics2D pen = pen(named.get(i));
      pen.drawLine(LEFT, y, LEFT + 30, y);
      pen.dispose();
      text(named.get(i).name(), LEFT + 38, y, 0);
    }
  }

  private double y(Axis axis, double value) {
    return area.y + axis.share(value) * area.height;
  }

  private void upright(String text, double x) {
    AffineTransform level = g.getTransform();
    g.rotate(-Math.PI / 2, x, area.getCenterY());
    text(text, x, area.getCenterY(), 0.5);
    g.setTransform(level);
  }

  /** Anchored at its left (0), middle or right (1). A long text loses its middle. */
  private void text(String text, double x, double y, double anchor) {
    if (NO_TEXT.isPresent()) return;
    String shown =
        text.length() > 76
            ? text.substring(0, 36) + "…" + text.substring(text.length() - 36)
            : text;
    g.drawString(shown, (int) (x - anchor * g.getFontMetrics().stringWidth(shown)), (int) y + 6);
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
