package org.descrambler.spark;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.descrambler.data.internal.Shapes;
import org.descrambler.spi.Input;

/**
 * A Dataset with a column for each input of a model, and perhaps one more.
 *
 * @param names what the values in each column are called, or none
 */
record ChosenColumns(Dataset<Row> rows, List<List<String>> names) {
  /** Columns of single numbers become one array, where they make up the model's only input. */
  static ChosenColumns of(Dataset<?> samples, List<String> columns, List<Input> inputs) {
    List<Column> chosen =
        columns.stream().map(name -> samples.col("`" + name.replace("`", "``") + "`")).toList();
    Dataset<Row> rows = samples.select(chosen.toArray(Column[]::new));
    List<StructField> fields = List.of(rows.schema().fields());
    List<List<String>> names = fields.stream().map(ChosenColumns::names).toList();
    int width = inputs.size() == 1 ? (int) Shapes.width(inputs.get(0)) : 0;
    if (width < 2
        || width > fields.size()
        || !fields.stream().limit(width).allMatch(ChosenColumns::isScalar))
      return new ChosenColumns(rows, names);
    Column joined =
        functions.array(
            chosen.stream()
                .limit(width)
                .map(each -> each.cast(DataTypes.DoubleType))
                .toArray(Column[]::new));
    return new ChosenColumns(
        samples.select(
            Stream.concat(Stream.of(joined), chosen.stream().skip(width)).toArray(Column[]::new)),
        Stream.concat(Stream.of(List.copyOf(columns.subList(0, width))), names.stream().skip(width))
            .toList());
  }

  private static boolean isScalar(StructField column) {
    return column.dataType() instanceof NumericType
        || column.dataType().equals(DataTypes.BooleanType);
  }

  /** Its own name if it holds one value, or those that a VectorAssembler gave a vector's values. */
  private static List<String> names(StructField column) {
    if (column.dataType() instanceof NumericType || column.dataType().equals(DataTypes.StringType))
      return List.of(column.name());
    if (!column.dataType().equals(SQLDataTypes.VectorType())) return List.of();
    Attribute[] values =
        AttributeGroup.fromStructField(column).attributes().getOrElse(() -> new Attribute[0]);
    if (Arrays.stream(values).anyMatch(value -> value.name().isEmpty())) return List.of();
    return Arrays.stream(values).map(value -> value.name().get()).toList();
  }
}
