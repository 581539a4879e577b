package org.descrambler.formats.internal;

import com.github.luben.zstd.Zstd;
import io.airlift.compress.Decompressor;
import io.airlift.compress.lz4.Lz4Decompressor;
import io.airlift.compress.snappy.SnappyDecompressor;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.compression.CompressionCodecFactory;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;

/** Expands Parquet's pages, which the library would leave to Hadoop. */
record Codecs(String label) implements CompressionCodecFactory {
  private interface Codec {
    byte[] expand(byte[] stored, int size) throws IOException;
  }

  private Codec codec(CompressionCodecName name) {
    return switch (name) {
      case UNCOMPRESSED -> (stored, size) -> stored;
      case SNAPPY -> block(new SnappyDecompressor());
      case LZ4_RAW -> block(new Lz4Decompressor());
      case ZSTD -> Zstd::decompress;
      case GZIP ->
          (stored, size) ->
              new GZIPInputStream(new ByteArrayInputStream(stored)).readNBytes(size + 1);
      default ->
          throw new InputException(
              "%s is compressed with %s, which cannot be read. Save it with Snappy, Zstandard or gzip.",
              label, name);
    };
  }

  private static Codec block(Decompressor decompressor) {
    return (stored, size) -> {
      byte[] expanded = new byte[size];
      return Arrays.copyOf(
          expanded, decompressor.decompress(stored, 0, stored.length, expanded, 0, size));
    };
  }

  @Override
  public BytesInputDecompressor getDecompressor(CompressionCodecName name) {
    return new BytesInputDecompressor() {
      @Override
      public BytesInput decompress(BytesInput bytes, int size) throws IOException {
        return BytesInput.from(expand(bytes.toInputStream().readAllBytes(), size));
      }

      @Override
      public void decompress(ByteBuffer from, int storedSize, ByteBuffer to, int size)
          throws IOException {
        byte[] stored = new byte[storedSize];
        from.get(stored);
        to.put(expand(stored, size));
      }

      private byte[] expand(byte[] stored, int size) throws IOException {
        Limits.checkMemory("A page of " + label, 4L * size);
        byte[] expanded = codec(name).expand(stored, size);
        if (expanded.length != size) throw new IOException("a page has the wrong size");
        return expanded;
      }

      @Override
      public void release() {}
    };
  }

  @Override
  public BytesInputCompressor getCompressor(CompressionCodecName name) {
    throw new UnsupportedOperationException("Parquet is only read");
  }

  @Override
  public void release() {}
}
