package org.descrambler.data.internal.text;

import de.siegmar.fastcsv.reader.CommentStrategy;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import de.siegmar.fastcsv.reader.CsvRecordHandler;
import de.siegmar.fastcsv.reader.FieldModifier;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PushbackReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.descrambler.data.internal.Spool;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.jspecify.annotations.Nullable;

/** Decodes a text file and splits it into rows, without blank lines. */
final class TextRows {

  static final int MOST_FIELDS = 1 << 19;

  private static final Pattern BLANKS = Pattern.compile("[ \t]+");

  private TextRows() {}

  /** The rows from the start of the file. A space as the delimiter means any run of white space. */
  static Iterator<Row> of(String label, FileChannel channel, char delimiter) throws IOException {
    // White space is split here, so the CSV reader gets a separator that text does not contain.
    CsvReader<CsvRecord> reader =
        CsvReader.builder()
            .fieldSeparator(delimiter == ' ' ? '\u001f' : delimiter)
            .commentStrategy(CommentStrategy.NONE)
            .allowExtraFields(true)
            .allowMissingFields(true)
            .quoteCharacter(delimiter == ' ' ? '\u001e' : '"')
            .allowExtraCharsAfterClosingQuote(true)
            .maxBufferSize(Limits.LINE_LENGTH)
            .build(
                CsvRecordHandler.of(
                    options ->
                        options
                            .fieldModifier(new KeepingEmptyQuotes())
                            .maxFields(MOST_FIELDS)
                            .maxRecordSize(Limits.LINE_LENGTH)
                            .maxFieldSize(Limits.LINE_LENGTH)),
                decode(label, channel));
    return reader.stream()
        .map(record -> row(record, delimiter))
        .filter(Objects::nonNull)
        .iterator();
  }

  /** pandas writes the missing value of a lone column as "", which is no blank line. */
  private static final class KeepingEmptyQuotes implements FieldModifier {
    @Override
    public String modify(long line, int index, boolean quoted, String field) {
      return quoted && field.isEmpty() ? "\"\"" : field;
    }
  }

  private static @Nullable Row row(CsvRecord record, char delimiter) {
    List<String> raw =
        delimiter == ' '
            ? List.of(BLANKS.split(trim(record.getField(0)), MOST_FIELDS))
            : record.getFields();
    List<String> fields = new ArrayList<>(raw.size());
    for (String field : raw) fields.add(unquoted(trim(field)));
    while (!fields.isEmpty() && fields.get(fields.size() - 1).isEmpty())
      fields.remove(fields.size() - 1);
    return raw.size() == 1 && trim(raw.get(0)).isEmpty()
        ? null
        : new Row(record.getStartingLineNumber(), fields);
  }

  /**
   * Quotes that the CSV reader did not take: single ones, and those after a space. One at the end
   * alone is an inch or a prime.
   */
  private static String unquoted(String field) {
    boolean quoted = field.startsWith("\"") || field.startsWith("'");
    if (!quoted) return field;
    return trim(field.replaceAll("^[\"']+|[\"']+$", ""));
  }

  private static String trim(String field) {
    int start = 0;
    int end = field.length();
    while (start < end && padding(field.charAt(start))) start++;
    while (start < end && padding(field.charAt(end - 1))) end--;
    return field.substring(start, end);
  }

  private static boolean padding(char c) {
    return c <= ' ' || c == '\u00a0' || c == '\u200b' || c == '\ufeff';
  }

  /** Numbers are ASCII, so beyond UTF-16 and UTF-32 the code page matters only to column names. */
  private static Reader decode(String label, FileChannel channel) throws IOException {
    byte[] head =
        Spool.read(channel, ByteBuffer.allocate((int) Math.min(4096, channel.size())), 0).array();
    String start = new String(head, StandardCharsets.ISO_8859_1);
    int[] zeros = new int[2];
    for (int i = 0; i < head.length; i++) if (head[i] == 0) zeros[i % 2]++;
    Charset charset = StandardCharsets.UTF_8;
    if (start.startsWith("\u00ff\u00fe\0\0") || start.startsWith("\0\0\u00fe\u00ff"))
      charset = Charset.forName("UTF-32");
    else if (start.startsWith("\u00ff\u00fe") || start.startsWith("\u00fe\u00ff"))
      charset = StandardCharsets.UTF_16;
    else if (zeros[1] > head.length / 3 && zeros[0] == 0) charset = StandardCharsets.UTF_16LE;
    else if (zeros[0] > head.length / 3 && zeros[1] == 0) charset = StandardCharsets.UTF_16BE;
    else if (zeros[0] + zeros[1] > 0) {
      throw new InputException(
          label
              + " is neither text nor a .npy, .npz, MATLAB, HDF5, Parquet, .xlsx, PNG or JPEG file. Save the samples in one of these.");
    }
    // Text that is not UTF-8 is most often from Windows. A character may be cut at the end.
    if (charset.equals(StandardCharsets.UTF_8)
        && StandardCharsets.UTF_8
            .newDecoder()
            .decode(ByteBuffer.wrap(head), CharBuffer.allocate(head.length), false)
            .isError()) charset = Charset.forName("windows-1252");
    PushbackReader reader =
        new PushbackReader(
            new InputStreamReader(Channels.newInputStream(channel.position(0)), charset));
    int first = reader.read();
    if (first >= 0 && first != '\ufeff') reader.unread(first);
    return reader;
  }
}
