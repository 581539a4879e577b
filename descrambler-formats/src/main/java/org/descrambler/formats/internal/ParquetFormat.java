package org.descrambler.formats.internal;

import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.io.DelegatingSeekableInputStream;
import org.apache.parquet.io.InputFile;
import org.apache.parquet.io.SeekableInputStream;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.DataFile;
import org.descrambler.data.internal.Format;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.data.internal.text.TextTable;

/** Apache Parquet, streamed a row group at a time. */
public final class ParquetFormat implements Format {
  @Override
  public String name() {
    return "Parquet";
  }

  @Override
  public Container open(DataFile file, ReadOptions options) throws IOException {
    if (!file.text(file.channel().size() - 4, 4).equals("PAR1")) throw new EOFException();

    ParquetReadOptions how =
        ParquetReadOptions.builder(new PlainParquetConfiguration())
            .withCodecFactory(new Codecs(file.label()))
            .usePageChecksumVerification(true)
            .build();
    try (ParquetFileReader reader = ParquetFileReader.open(new Bytes(file.channel()), how)) {
      ParquetRows rows = new ParquetRows(file, reader, options);
      return new TextTable(file.label(), rows, rows.sample(), rows.layout(), false)
          .container(rows.picking(options));
    }
  }

  /** Closing its stream closes the file. */
  private record Bytes(FileChannel channel) implements InputFile {
    @Override
    public long getLength() throws IOException {
      return channel.size();
    }

    @Override
    public String toString() {
      return "it";
    }

    @Override
    public SeekableInputStream newStream() {
      return new DelegatingSeekableInputStream(Channels.newInputStream(channel)) {
        @Override
        public long getPos() throws IOException {
          return channel.position();
        }

        @Override
        public void seek(long position) throws IOException {
          channel.position(position);
        }
      };
    }
  }
}
