package org.descrambler.formats.internal;

import java.io.EOFException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteOrder;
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
    if (meaning instanceof StringLogicalTypeAnnotation)
      return reader.getBinary().toStringUsingUTF8().strip();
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

  /** Dates and bytes are no numbers, and say what they are. */
  private String other(Object kind) {
    reader.skip();
    return "a value of type " + kind;
  }

  private BigInteger unscaled() {
    return switch (type.getPrimitiveTypeName()) {
      case INT32 -> BigInteger.valueOf(reader.getInteger());
      case INT64 -> BigInteger.valueOf(reader.getLong());
      default -> new BigInteger(reader.getBinary().getBytes());
    };
  }
}
