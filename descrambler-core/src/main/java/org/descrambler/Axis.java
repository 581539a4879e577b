package org.descrambler;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.descrambler.data.Npy;
import org.descrambler.spi.InputException;
import org.descrambler.support.Json;
import org.descrambler.support.Names;

/** What the values along one side of a weight matrix are. Immutable. */
public final class Axis {
  /** How the values relate to one another. */
  public enum Kind {
    /** Evenly spaced along a quantity, so that curves and spectra mean something. */
    ORDERED,
    /** The pixels of an image. */
    IMAGE,
    /** In no order; named, or else numbered. */
    LABELS,
    /** Descrambled neurons, in the order that the criterion gives them. */
    NEURONS;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /**
   * The layout of an image.
   *
   * @param planar whether each channel is a whole image, instead of each pixel holding all channels
   */
  public record Grid(int rows, int columns, int channels, boolean planar) {
    public Grid {
      if (rows < 1
          || columns < 1
          || channels < 1
          || (double) rows * columns * channels > Integer.MAX_VALUE)
        throw new InputException(
            "An image cannot be %sx%sx%s. Give its height, width and channels.",
            rows, columns, channels);
    }

    /** Where a pixel's channel lies along the axis. */
    public int index(int row, int column, int channel) {
      int pixel = row * columns + column;
      return planar ? channel * rows * columns + pixel : pixel * channels + channel;
    }

    @Override
    public String toString() {
      String image = rows + "x" + columns;
      if (channels == 1) return image;
      return planar ? channels + "x" + image : image + "x" + channels;
    }
  }

  private record Range(double first, double last) {}

  private final Kind kind;
  private final String name;
  private final int size;

  /** A range, a grid, or a list of labels. */
  private final Object detail;

  private final String evidence;

  private Axis(Kind kind, String name, int size, Object detail, String evidence) {
    this.kind = kind;
    this.name = name;
    this.size = size;
    this.detail = detail;
    this.evidence = evidence;
  }

  /** Evenly spaced values of a quantity, such as "time (µs)". It fits any number of them. */
  public static Axis ordered(String name, double first, double last) {
    if (name.isBlank() || !Double.isFinite(last - first) || first == last)
      throw new InputException(
          "The axis \"%s\" cannot run from %s to %s. Give a name and two different numbers.",
          name, first, last);
    return new Axis(Kind.ORDERED, name, 0, new Range(first, last), "");
  }

  /** An image of one channel. */
  public static Axis image(int rows, int columns) {
    return image(new Grid(rows, columns, 1, false));
  }

  public static Axis image(Grid grid) {
    return new Axis(Kind.IMAGE, "pixel", grid.rows() * grid.columns() * grid.channels(), grid, "");
  }

  /** Named values in no order. */
  public static Axis labels(List<String> labels) {
    return new Axis(Kind.LABELS, "", labels.size(), List.copyOf(labels), "");
  }

  /** Numbered values in no order. It fits any number of them. */
  public static Axis unordered() {
    return labels(List.of());
  }

  /** That many descrambled neurons. */
  public static Axis neurons(int count) {
    return new Axis(Kind.NEURONS, "neuron", count, List.of(), "");
  }

  /**
   * As the command line spells it: {@code time (µs)=0:2}, {@code 28x28}, {@code 32x32x3}, {@code
   * 3x32x32}, {@code unordered}, or a file with one label to a line.
   */
  public static Axis parse(String text) {
    return Spelling.parse(text);
  }

  /** This axis for that many values, unless it has a size of its own. */
  public Axis sized(int count) {
    return size > 0 ? this : new Axis(kind, name, count, detail, evidence);
  }

  public Axis named(String other) {
    return new Axis(kind, other, size, detail, evidence);
  }

  /** This axis, marked as inferred from some evidence; or as given, if that is empty. */
  public Axis inferred(String because) {
    return new Axis(kind, name, size, detail, because);
  }

  public Kind kind() {
    return kind;
  }

  /** The quantity with its unit, or what the labels are of. */
  public String name() {
    return name;
  }

  /** The number of values; 0 while it fits any number. */
  public int size() {
    return size;
  }

  /** Why it was taken to be of its kind; empty if the user gave it. */
  public String evidence() {
    return evidence;
  }

  /**
   * Whether neighbouring values belong together, so that frequencies and curves along it mean
   * something.
   */
  public boolean isOrdered() {
    return kind == Kind.ORDERED || kind == Kind.NEURONS;
  }

  /**
   * The quantity at an index from 0, which may be fractional; the index itself unless it is {@link
   * Kind#ORDERED}.
   */
  public double at(double index) {
    if (!(detail instanceof Range range)) return index;
    return range.first() + (range.last() - range.first()) * index / Math.max(1, size - 1);
  }

  /** The layout, if it is an image. */
  public Optional<Grid> grid() {
    return detail instanceof Grid grid ? Optional.of(grid) : Optional.empty();
  }

  /** The names of the values, or none. */
  public List<String> labels() {
    return detail instanceof List<?> names
        ? names.stream().map(String.class::cast).toList()
        : List.of();
  }

  /** One value for people: its name, its quantity, or its number from 0. */
  public String label(int index) {
    if (detail instanceof List<?> names && !names.isEmpty()) return names.get(index).toString();
    if (kind != Kind.ORDERED) return Integer.toString(index);
    // Four digits may not tell a value from its neighbours.
    BigDecimal value = new BigDecimal(at(index));
    double spacings = Math.abs(at(index) / (at(1) - at(0)));
    int digits = spacings < 1000 ? 4 : (int) Math.log10(spacings) + 3;
    return value.round(new MathContext(digits)).stripTrailingZeros().toPlainString();
  }

  /** For people: "256 values along time (µs), from 0 to 2". */
  public String describe() {
    if (detail instanceof Grid grid) return "an image of " + grid;
    if (kind == Kind.NEURONS) return size + " descrambled neurons";
    if (kind == Kind.ORDERED)
      return "%s values along %s, from %s to %s".formatted(size, name, label(0), label(size - 1));
    String noun = name.equals("class") ? "classes" : "values";
    if (labels().isEmpty()) return size == 1 ? "one value" : size + " " + noun + " in no order";
    String first = String.join(", ", labels().subList(0, Math.min(size, 4)));
    return size == 1
        ? "one value, " + first
        : "%s %s: %s%s".formatted(size, noun, first, size > 4 ? " and so on" : "");
  }

  /** The spelling that {@link #parse} takes, with LABELS in place of a file. */
  @Override
  public String toString() {
    if (detail instanceof Range range) return name + "=" + range.first() + ":" + range.last();
    if (detail instanceof Grid grid) return grid.toString();
    if (kind == Kind.NEURONS) return "neurons";
    return labels().isEmpty() ? "unordered" : "LABELS";
  }

  private static final class Spelling {
    private static final String NUMBER =
        "\\s*([-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?)\\s*";
    private static final Pattern RANGE = Pattern.compile("(?s)(.*)=" + NUMBER + ":" + NUMBER);
    private static final Pattern IMAGE =
        Pattern.compile("(\\d{1,6})[x×](\\d{1,6})(?:[x×](\\d{1,6}))?");
    private static final int MOST_CHANNELS = 4;

    static Axis parse(String text) {
      if (text.equals("unordered")) return unordered();
      Matcher range = RANGE.matcher(text);
      if (range.matches())
        return ordered(
            range.group(1).strip(),
            Double.parseDouble(range.group(2)),
            Double.parseDouble(range.group(3)));
      Matcher image = IMAGE.matcher(text);
      if (image.matches()) return image(grid(image));
      if (new File(text).isFile()) return listed(Path.of(text));
      throw new InputException(
          "\"%s\" is no axis, and no file. Give NAME=FIRST:LAST, an image such as 28x28 or 32x32x3, unordered, or a file with one label to a line.",
          text);
    }

    /**
     * Evenly spaced numbers are a quantity, unless they are whole, as the numbers of classes are.
     */
    private static Axis listed(Path file) {
      List<String> lines = lines(file);
      if (lines.size() < 3 || !lines.stream().allMatch(line -> line.matches(NUMBER)))
        return labels(lines);
      double[] values = lines.stream().mapToDouble(Double::parseDouble).toArray();
      double step = (values[values.length - 1] - values[0]) / (values.length - 1);
      boolean even =
          IntStream.range(0, values.length)
              .allMatch(i -> Math.abs(values[i] - values[0] - i * step) < 0.05 * Math.abs(step));
      if (!even || lines.stream().allMatch(line -> line.matches("-?\\d+"))) return labels(lines);
      return ordered(
              Names.of(file).replaceFirst("(?<=.)\\.[^.]*$", ""),
              values[0],
              values[values.length - 1])
          .sized(values.length);
    }

    private static Grid grid(Matcher image) {
      int first = Integer.parseInt(image.group(1));
      int second = Integer.parseInt(image.group(2));
      int third = image.group(3) == null ? 1 : Integer.parseInt(image.group(3));
      if (first <= MOST_CHANNELS && third > MOST_CHANNELS)
        return new Grid(second, third, first, true);
      return new Grid(first, second, third, false);
    }

    /** A NumPy vector gives a line for each number. */
    private static List<String> lines(Path file) {
      if (Names.of(file).endsWith(".npy"))
        return Arrays.stream(Npy.read(file).toDoubles())
            .mapToObj(
                value ->
                    Double.isFinite(value)
                        ? BigDecimal.valueOf(value).stripTrailingZeros().toPlainString()
                        : "NaN")
            .toList();
      try (InputStream in = Files.newInputStream(file)) {
        List<String> lines =
            Json.read(in, file.toString()).strip().lines().map(String::strip).toList();
        if (lines.stream().anyMatch(line -> line.contains("\ufffd") || line.contains("\0")))
          throw new IOException("it is not text in UTF-8");
        if (lines.isEmpty() || lines.contains("")) throw new IOException("it has an empty line");
        return lines;
      } catch (IOException e) {
        throw new InputException(
            "Cannot read the labels in %s: %s. Write one label to a line.",
            file, InputException.reason(e), e);
      }
    }
  }
}
