package org.descrambler.data.internal.arrays;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.descrambler.data.internal.ArrayFormat;
import org.descrambler.data.internal.ArrayMetadata;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.ReadErrors;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.Shapes;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.jspecify.annotations.Nullable;

/**
 * A PNG or JPEG image as one sample. It is decoded only when it is read, and holds no file open.
 */
public final class ImageFile implements Container {
  private static final String PNG = "\u0089PNG\r\n\u001a\n";
  private static final String JPEG = "\u00ff\u00d8\u00ff";
  private static final int RGB = 3;
  private static final int RGBA = 4;

  private final String label;
  private final Callable<byte[]> content;
  private final ReadOptions.@Nullable Range range;
  private final Pixels.Form form;

  public ImageFile(DataFile file, ReadOptions options) throws IOException {
    label = file.label();
    range = options.pixels();
    Limits.checkMemory("Reading " + label, 2 * file.channel().size());
    byte[] bytes = file.stream().readAllBytes();
    Path path = file.path();
    content = path == null ? () -> bytes : () -> Files.readAllBytes(path);
    form = Pixels.form(label, bytes);
    file.channel().close();
  }

  public static boolean recognises(String head) {
    return head.startsWith(PNG) || head.startsWith(JPEG);
  }

  @Override
  public String label() {
    return label;
  }

  @Override
  public List<String> names() {
    return List.of("");
  }

  /** What its white is read as. */
  public double white() {
    return range == null ? form.white() : range.white();
  }

  @Override
  public boolean holdsFile() {
    return false;
  }

  @Override
  public void close() {}

  @Override
  public StoredArray array(String name) {
    return new Sample(form.colours(), false);
  }

  @Override
  public StoredArray array(String name, Input input) {
    // The image's own channels come first, and channels last where both orders fit.
    for (int channels : new int[] {form.colours(), RGB, 1, RGBA})
      for (boolean planar : new boolean[] {false, true})
        if (Shapes.fit(shape(channels, planar), input).isPresent())
          return new Sample(channels, planar);
    throw new InputException(
        "%s is %s pixels high and %s wide, but input \"%s\" takes %s. Images are not resized or cropped: save them in the model's size.",
        label, form.height(), form.width(), input.name(), input.describeShape());
  }

  private long[] shape(int channels, boolean planar) {
    return planar
        ? new long[] {channels, form.height(), form.width()}
        : new long[] {form.height(), form.width(), channels};
  }

  private final class Sample implements StoredArray {
    private final int channels;
    private final boolean planar;

    Sample(int channels, boolean planar) {
      Pixels.checkMemory(label, form);
      this.channels = channels;
      this.planar = planar;
    }

    @Override
    public String label() {
      return label;
    }

    @Override
    public long[] shape() {
      return Shapes.stacked(1, ImageFile.this.shape(channels, planar));
    }

    @Override
    public ArrayFormat format() {
      List<LogEntry> logEntries = new ArrayList<>();
      if (range == null)
        logEntries.add(
            LogEntry.note(
                "Pixels were read as they are stored, from 0 to %s. If the model was trained on another range, pass it, as in --pixels 0:1."
                    .formatted(form.white())));
      else
        logEntries.add(
            LogEntry.manner("with pixels from %s to %s".formatted(range.black(), range.white())));
      if (channels == 1 && form.colours() == RGB)
        logEntries.add(LogEntry.manner("with colours as grey"));
      if (channels > 1) logEntries.add(LogEntry.manner(channels == RGB ? "as RGB" : "as RGBA"));
      if (form.alpha() && channels != RGBA) logEntries.add(LogEntry.leftOut("transparency"));
      return ArrayFormat.of(ArrayFormat.Layout.STACK).with(ArrayMetadata.logging(logEntries));
    }

    @Override
    public double[] block(boolean lastAxis, long first, int count) {
      int[] rgba = ReadErrors.reading(label, () -> Pixels.decode(content.call(), form));
      int pixels = rgba.length / RGBA;
      double[] values = new double[pixels * channels];
      for (int pixel = 0; pixel < pixels; pixel++)
        for (int channel = 0; channel < channels; channel++) {
          int level = channels == 1 ? grey(rgba, RGBA * pixel) : rgba[RGBA * pixel + channel];
          values[planar ? channel * pixels + pixel : pixel * channels + channel] = scaled(level);
        }
      return values;
    }

    private double scaled(int level) {
      return range == null
          ? level
          : range.black() + (range.white() - range.black()) * level / form.white();
    }

    /** ITU-R 601 luma, 0.299 R + 0.587 G + 0.114 B, in 16-bit fixed point and rounded. */
    private static int grey(int[] rgba, int at) {
      return (int)
          ((19_595L * rgba[at] + 38_470L * rgba[at + 1] + 7471L * rgba[at + 2] + 0x8000) >> 16);
    }
  }
}
