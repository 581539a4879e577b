package org.descrambler.data.internal.arrays;

import java.awt.color.ColorSpace;
import java.awt.image.BufferedImage;
import java.awt.image.ColorModel;
import java.awt.image.IndexColorModel;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import javax.imageio.ImageIO;
import javax.imageio.ImageReadParam;
import javax.imageio.ImageReader;
import javax.imageio.ImageTypeSpecifier;
import javax.imageio.stream.MemoryCacheImageInputStream;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;

/**
 * Decodes PNG and JPEG with ImageIO, into the levels that the file stores: no colour profile is
 * applied.
 */
final class Pixels {
  /**
   * What an image's header says.
   *
   * @param colours 1 for grey, or 3
   * @param white the highest level
   */
  record Form(int height, int width, int colours, boolean alpha, int white) {}

  /**
   * Bytes between the segments of a JPEG's header. Those before a restart or the end are part of
   * the picture.
   */
  private static final Pattern PADDING =
      Pattern.compile(".*extraneous bytes before marker 0x(?!d\\d)\\w\\w");

  private static final int PNG_SIGNATURE_BYTES = 8;
  private static final int PNG_END = 0x49454e44;
  private static final int BYTES_PER_PIXEL = 64;

  private Pixels() {}

  static Form form(String label, byte[] bytes) throws IOException {
    ImageReader reader = reader(bytes);
    try {
      ColorModel model = storedType(reader).getColorModel();
      if (model.getNumColorComponents() > 3)
        throw new InputException(label + " is in CMYK. Save it in RGB.");
      Form form =
          new Form(
              reader.getHeight(0),
              reader.getWidth(0),
              isGrey(model) ? 1 : 3,
              model.hasAlpha(),
              model.getComponentSize(0) == 16 ? 65_535 : 255);
      long pixels = (long) form.height() * form.width();
      Limits.checkExpansion(label, bytes.length, pixels * form.colours());
      return form;
    } finally {
      reader.dispose();
    }
  }

  private static boolean isGrey(ColorModel model) {
    if (!(model instanceof IndexColorModel palette)) return model.getNumColorComponents() == 1;
    return IntStream.range(0, palette.getMapSize())
        .allMatch(
            i ->
                palette.getRed(i) == palette.getGreen(i)
                    && palette.getRed(i) == palette.getBlue(i));
  }

  static void checkMemory(String label, Form form) {
    Limits.checkMemory("Decoding " + label, (long) BYTES_PER_PIXEL * form.height() * form.width());
  }

  /** Red, green, blue and alpha of each pixel, row by row. */
  static int[] decode(byte[] bytes, Form form) throws IOException {
    BufferedImage image = image(bytes);
    if (image.getHeight() != form.height() || image.getWidth() != form.width())
      throw new IOException("it changed while it was read");
    int bands = image.getRaster().getNumBands();
    int[] stored = image.getRaster().getPixels(0, 0, form.width(), form.height(), (int[]) null);
    int[] rgba = new int[4 * (stored.length / bands)];
    for (int from = 0, to = 0; from < stored.length; from += bands, to += 4) {
      if (image.getColorModel() instanceof IndexColorModel palette) {
        int argb = palette.getRGB(stored[from]);
        for (int channel = 0; channel < 4; channel++)
          rgba[to + channel] = (Integer.rotateLeft(argb, 8) >> (24 - 8 * channel)) & 255;
        continue;
      }
      for (int channel = 0; channel < 3; channel++)
        rgba[to + channel] = stored[from + (bands < 3 ? 0 : channel)];
      rgba[to + 3] = bands % 2 == 0 ? stored[from + bands - 1] : form.white();
    }
    return rgba;
  }

  /** ImageIO fills in what a damaged JPEG lacks, and only warns. */
  private static BufferedImage image(byte[] bytes) throws IOException {
    if (isPng(bytes)) verifyChunks(bytes);
    ImageReader reader = reader(bytes);
    try {
      List<String> warnings = new ArrayList<>();
      reader.addIIOReadWarningListener((source, warning) -> warnings.add(warning));
      ImageReadParam how = reader.getDefaultReadParam();
      how.setDestinationType(storedType(reader));
      BufferedImage image = reader.read(0, how);
      for (String warning : warnings)
        if (warning.matches("(?is).*(corrupt|premature|truncated).*")
            && !PADDING.matcher(warning).matches()) throw new IOException(warning);
      return image;
    } finally {
      reader.dispose();
    }
  }

  /** Of a JPEG with a colour profile, the type in that profile, so that nothing is converted. */
  private static ImageTypeSpecifier storedType(ImageReader reader) throws IOException {
    List<ImageTypeSpecifier> types = new ArrayList<>();
    reader.getImageTypes(0).forEachRemaining(types::add);
    Set<ColorSpace> standard =
        Set.of(
            ColorSpace.getInstance(ColorSpace.CS_sRGB), ColorSpace.getInstance(ColorSpace.CS_GRAY));
    return types.stream()
        .filter(type -> !standard.contains(type.getColorModel().getColorSpace()))
        .findFirst()
        .orElse(types.get(0));
  }

  private static boolean isPng(byte[] bytes) {
    return bytes[1] == 'P';
  }

  private static ImageReader reader(byte[] bytes) {
    ImageReader reader = ImageIO.getImageReadersByFormatName(isPng(bytes) ? "png" : "jpeg").next();
    reader.setInput(new MemoryCacheImageInputStream(new ByteArrayInputStream(bytes)));
    return reader;
  }

  /** ImageIO does not look at a PNG's checksums. */
  private static void verifyChunks(byte[] png) throws IOException {
    ByteBuffer chunks = ByteBuffer.wrap(png).position(PNG_SIGNATURE_BYTES);
    int type = 0;
    while (type != PNG_END) {
      int length = chunks.getInt();
      if (length < 0 || length > chunks.remaining() - 8) throw new EOFException();
      CRC32 checksum = new CRC32();
      checksum.update(png, chunks.position(), 4 + length);
      type = chunks.getInt();
      if (chunks.position(chunks.position() + length).getInt() != (int) checksum.getValue())
        throw new IOException("a checksum is wrong");
    }
  }
}
