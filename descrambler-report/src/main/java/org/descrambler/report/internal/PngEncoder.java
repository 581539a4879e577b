package org.descrambler.report.internal;

import java.awt.image.BufferedImage;
import java.awt.image.DataBufferInt;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;

/**
 * Writes 8-bit RGB PNG. ImageIO's writer tries five filters on every row, which takes more time.
 */
final class PngEncoder {
  private static final long SIGNATURE = 0x89504e470d0a1a0aL;

  private PngEncoder() {}

  static void write(BufferedImage image, Path file) throws IOException {
    int width = image.getWidth();
    int[] pixels = ((DataBufferInt) image.getRaster().getDataBuffer()).getData();
    ByteArrayOutputStream compressed = new ByteArrayOutputStream(1 << 17);
    Deflater deflater = new Deflater(Deflater.BEST_SPEED);
    try (OutputStream rows = new DeflaterOutputStream(compressed, deflater, 1 << 16)) {
      byte[] row = new byte[1 + 3 * width];
      byte[] repeat = new byte[row.length];
      repeat[0] = 2;
      for (int start = 0; start < pixels.length; start += width) {
        // Filter 2 says "as the row above", which most rows of a figure are.
        if (start > 0
            && Arrays.equals(pixels, start - width, start, pixels, start, start + width)) {
          rows.write(repeat);
          continue;
        }
        for (int x = 0; x < width; x++) {
          row[3 * x + 1] = (byte) (pixels[start + x] >> 16);
          row[3 * x + 2] = (byte) (pixels[start + x] >> 8);
          row[3 * x + 3] = (byte) pixels[start + x];
        }
        rows.write(row);
      }
    } finally {
      deflater.end();
    }
    try (DataOutputStream out =
        new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(file)))) {
      out.writeLong(SIGNATURE);
      chunk(
          out,
          "IHDR",
          ByteBuffer.allocate(13)
              .putInt(width)
              .putInt(image.getHeight())
              .put((byte) 8)
              .put((byte) 2)
              .array());
      chunk(out, "IDAT", compressed.toByteArray());
      chunk(out, "IEND", new byte[0]);
    }
  }

  private static void chunk(DataOutputStream out, String type, byte[] data) throws IOException {
    CRC32 checksum = new CRC32();
    checksum.update(type.getBytes(StandardCharsets.US_ASCII));
    checksum.update(data);
    out.writeInt(data.length);
    out.writeBytes(type);
    out.write(data);
    out.writeInt((int) checksum.getValue());
  }
}
