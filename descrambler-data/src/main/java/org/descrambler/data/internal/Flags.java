package org.descrambler.data.internal;

import java.util.Locale;
import org.descrambler.spi.Spelling;

/** The flags that messages name as remedies, each with what a Java caller does instead. */
public final class Flags {
  public static final Spelling DATA = new Spelling("--data", "run(samples)");
  public static final Spelling NAMED_DATA =
      new Spelling("--data NAME=FILE", "SampleFiles.and(input, file)");
  public static final Spelling ROW = new Spelling("--row", "row(…)");
  public static final Spelling ROWS = new Spelling("--row and --rows", "row(…) and rows(…)");
  public static final Spelling LAYER = new Spelling("--layer", "layer(…)");
  public static final Spelling INPUT_AXIS = new Spelling("--input-axis", "inputAxis(…)");
  public static final Spelling OUTPUT_AXIS = new Spelling("--output-axis", "outputAxis(…)");
  public static final Spelling VARIABLE = reading("--variable", "variable(…)");
  public static final Spelling COLUMNS = reading("--columns", "columns(…)");
  public static final Spelling DROP_COLUMNS = reading("--drop-columns", "dropColumns(…)");
  public static final Spelling DROP_INCOMPLETE =
      reading("--drop-incomplete", "dropIncomplete(true)");
  public static final Spelling TRANSPOSE = reading("--transpose", "transposed(true)");
  public static final Spelling NO_TRANSPOSE = reading("--no-transpose", "transposed(false)");
  public static final Spelling DECIMAL = reading("--decimal", "decimal(…)");
  public static final Spelling HEADER = reading("--header", "header(true)");
  public static final Spelling NO_HEADER = reading("--no-header", "header(false)");
  public static final Spelling SUBFOLDERS = reading("--subfolders", "subfolders(true)");
  public static final Spelling NO_SUBFOLDERS = reading("--no-subfolders", "subfolders(false)");

  private Flags() {}

  private static Spelling reading(String flag, String method) {
    return new Spelling(flag, "SampleFiles." + method);
  }

  public static Spelling columns(String list) {
    return reading("--columns " + list, "columns(\"" + list.replace(",", "\", \"") + "\")");
  }

  public static Spelling dropColumns(Object column) {
    return reading("--drop-columns " + column, "dropColumns(\"" + column + "\")");
  }

  public static Spelling target(Object name) {
    return reading("--target " + name, "targets(\"" + name + "\")");
  }

  public static Spelling decimal(char mark) {
    return reading("--decimal " + mark, "decimal('" + mark + "')");
  }

  /** An option of the criterion. */
  public static Spelling option(String name, Object value) {
    return new Spelling(
        "--option " + name + "=" + value, "Criterion.with(\"%s\", \"%s\")".formatted(name, value));
  }

  /** A flag whose value is a constant of an enum. */
  public static Spelling choice(String flag, Enum<?> value) {
    return new Spelling(
        "--" + flag + " " + value.name().toLowerCase(Locale.ROOT),
        "%s(%s.%s)".formatted(flag, value.getDeclaringClass().getSimpleName(), value.name()));
  }
}
