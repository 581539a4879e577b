package org.descrambler.formats.internal;

import java.io.EOFException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.Float16LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.StringLogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.descrambler.support.NumberType;

/** One column of a row group: a value for each row, or a list of them. */
final class ParquetColumn {
  private static final NumberType HALF = new NumberType('f', 2, ByteOrder.LITTLE_ENDIAN);

  /** A cell that is neither a number nor a label. It is an error only if its column is read. */
  record Unreadable(String what, String remedy) {
    static final String CONVERT = "Store the column as numbers or text";

    @Override
    public String toString() {
      return what;
    }
  }

  private final ColumnReader reader;
  private final PrimitiveType type;
  private final int defined;
  private long left;

  ParquetColumn(ColumnReader reader, long values) {
    this.reader = reader;
    type = reader.getDescriptor().getPrimitiveType();
    defined = reader.getDescriptor().getMaxDefinitionLevel();
    left = values;
  }

  /** Adds the next row's cells, each a number, a flag or a text; and returns how many. */
  int read(List<Object> cells) {
    int count = 0;
    do {
      if (left-- == 0) throw new UncheckedIOException(new EOFException());
      cells.add(reader.getCurrentDefinitionLevel() == defined ? value() : "");
      reader.consume();
      count++;
    } while (left > 0 && reader.getCurrentRepetitionLevel() > 0);
    return count;
  }

  private Object value() {
    LogicalTypeAnnotation meaning = type.getLogicalTypeAnnotation();
    // Older writers, and Protobuf's enums, leave text as bytes.
    boolean bytes =
        meaning == null && type.getPrimitiveTypeName() == PrimitiveType.PrimitiveTypeName.BINARY;
    if (bytes
        || meaning instanceof StringLogicalTypeAnnotation
        || meaning instanceof LogicalTypeAnnotation.EnumLogicalTypeAnnotation)
      return text(reader.getBinary().getBytes());
    if (meaning instanceof DecimalLogicalTypeAnnotation decimal)
      return new BigDecimal(unscaled(), decimal.getScale());
    if (meaning instanceof Float16LogicalTypeAnnotation) {
      double[] half = new double[1];
      HALF.decode(reader.getBinary().toByteBuffer(), half, 0);
      return half[0];
    }
    if (meaning != null && !(meaning instanceof IntLogicalTypeAnnotation)) return other(meaning);
    boolean unsigned = meaning instanceof IntLogicalTypeAnnotation whole && !whole.isSigned();
    return switch (type.getPrimitiveTypeName()) {
      case BOOLEAN -> reader.getBoolean();
      case FLOAT -> Double.valueOf(reader.getFloat());
      case DOUBLE -> reader.getDouble();
      case INT32 -> unsigned ? Integer.toUnsignedLong(reader.getInteger()) : reader.getInteger();
      case INT64 ->
          unsigned
              ? new BigInteger(Long.toUnsignedString(reader.getLong()))
              : Long.valueOf(reader.getLong());
      default -> other(type.getPrimitiveTypeName());
    };
  }

  private static Object text(byte[] bytes) {
    String text = new String(bytes, StandardCharsets.UTF_8);
    return Arrays.equals(text.getBytes(StandardCharsets.UTF_8), bytes)
        ? text.strip()
        : new Unreadable("bytes that are no text", Unreadable.CONVERT);
  }

  private Unreadable other(Object kind) {
    reader.skip();
    return new Unreadable("a value of type " + kind, Unreadable.CONVERT);
  }

  private BigInteger unscaled() {
    return switch (type.getPrimitiveTypeName()) {
      case INT32 -> BigInteger.valueOf(reader.getInteger());
      case INT64 -> BigInteger.valueOf(reader.getLong());
      default -> new BigInteger(reader.getBinary().getBytes());
    };
  }
}
