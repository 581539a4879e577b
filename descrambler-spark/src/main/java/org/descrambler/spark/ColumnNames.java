package org.descrambler.spark;

import java.util.Arrays;
import java.util.List;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** What a Dataset calls its values. */
final class ColumnNames {
  private ColumnNames() {}

  /**
   * For each column: its own name if it holds one value, the names that a VectorAssembler gave a
   * vector's values, or none.
   */
  static List<List<String>> of(StructType schema) {
    return Arrays.stream(schema.fields()).map(ColumnNames::of).toList();
  }

  private static List<String> of(StructField column) {
    if (column.dataType() instanceof NumericType || column.dataType().equals(DataTypes.StringType))
      return List.of(column.name());
    if (!column.dataType().equals(SQLDataTypes.VectorType())) return List.of();
    Attribute[] values =
        AttributeGroup.fromStructField(column).attributes().getOrElse(() -> new Attribute[0]);
    if (Arrays.stream(values).anyMatch(value -> value.name().isEmpty())) return List.of();
    return Arrays.stream(values).map(value -> value.name().get()).toList();
  }
}
