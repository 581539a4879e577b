package org.descrambler.internal.save;

import de.siegmar.fastcsv.writer.CsvWriter;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.descrambler.Explanation;
import org.descrambler.internal.shapley.Background;
import org.descrambler.internal.shapley.ExplainedRows;
import org.descrambler.support.Json;
import org.descrambler.support.Names;

/** The explained rows in result.json, and predictions.csv. */
public final class PredictionFiles {
  public static final String NAME = "predictions.csv";

  /**
   * A spreadsheet would run what follows as a formula, at the start of anything it may take for a
   * cell.
   */
  private static final Pattern FORMULA = Pattern.compile("(^|[;\\t\\r\\n])([\\s\"\\u200e]*[-=+@])");

  private PredictionFiles() {}

  static Json.Members describe(Explanation own) {
    Map<String, Double> amounts = new LinkedHashMap<>();
    own.contributions().forEach(each -> amounts.put(each.name(), each.amount()));
    return Json.with("row", own.row())
        .with("source", own.source())
        .with("output", own.output())
        .with("value", own.value())
        .with("base", own.base())
        .with("error", own.error())
        .with("contributions", amounts);
  }

  static Json.Members describe(ExplainedRows rows) {
    Background background = rows.shapley().background();
    return Json.with("rows", rows.count())
        .with("file", NAME)
        .with("exact", background.isExact())
        .with("background", background.numbers())
        .with("sentences", rows.sentences());
  }

  /** A line for each explained value, with a column for each contribution. */
  public static void write(ExplainedRows rows, Path folder) throws IOException {
    List<String> own = List.of("source", "row", "output", "value", "base", "error");
    Set<String> taken = new HashSet<>(own);
    Stream<String> names =
        rows.shapley().background().players().names().stream()
            .map(name -> Names.unique(text(name), taken));
    try (CsvWriter csv = CsvWriter.builder().build(folder.resolve(NAME))) {
      csv.writeRecord(Stream.concat(own.stream(), names).toList());
      rows.forEach(each -> csv.writeRecord(cells(each)));
    }
  }

  private static List<String> cells(Explanation own) {
    DoubleStream numbers =
        DoubleStream.concat(
            DoubleStream.of(own.value(), own.base(), own.error()),
            own.contributions().stream().mapToDouble(Explanation.Contribution::amount));
    return Stream.concat(
            Stream.of(text(own.source()), Long.toString(own.row()), text(own.output())),
            numbers.mapToObj(Double::toString))
        .toList();
  }

  private static String text(String name) {
    return FORMULA.matcher(name).replaceAll("$1'$2");
  }
}
