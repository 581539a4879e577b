package org.descrambler.data.internal.text;

import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import org.descrambler.data.internal.ModelColumns;
import org.descrambler.data.internal.ReadOptions;
import org.descrambler.spi.InputColumn;

/** The layout of a table, where the model knows its columns by their names or by their words. */
final class NamedLayout {
  /** Names are sought in this many of the first rows. */
  private static final int MOST_ABOVE = 20;

  private NamedLayout() {}

  /** Empty where the table's numbers must show it. */
  static Optional<TextLayout> of(List<Row> sample, ReadOptions options) {
    boolean marks =
        options.purpose().model().columns().stream()
            .filter(InputColumn::text)
            .flatMap(column -> column.categories().stream())
            .anyMatch(word -> new Row(0, List.of(word.strip())).isMarked());
    return find(sample, options)
        .map(
            layout ->
                marks
                    ? new TextLayout(
                        layout.width(),
                        layout.above(),
                        layout.header(),
                        TextLayout.Marked.KNOWN,
                        layout.logEntries())
                    : layout);
  }

  private static Optional<TextLayout> find(List<Row> sample, ReadOptions options) {
    ModelColumns model = options.purpose().model();
    if (sample.isEmpty()) return Optional.empty();
    OptionalInt named = header(sample, model);
    if (named.isPresent()) return beneath(sample, named.getAsInt(), model);
    if (!model.hasText()) return Optional.empty();
    Row first = sample.get(0);
    if (options.header() != null)
      return Optional.of(options.header() ? headed(sample, 0) : bare(sample));
    if (!TextLayout.numericRows(sample).isEmpty()) return Optional.empty();
    return Optional.of(known(first, model) > 0 ? bare(sample) : headed(sample, 0));
  }

  /**
   * How well some rows suit the model: the most of its names that one has, and the most of its
   * words.
   */
  static long fit(List<Row> sample, ModelColumns model) {
    List<Row> first = sample.subList(0, Math.min(MOST_ABOVE, sample.size()));
    return first.stream().mapToLong(row -> model.namedBy(row.fields())).max().orElse(0)
        + first.stream().mapToLong(row -> known(row, model)).max().orElse(0);
  }

  private static long known(Row row, ModelColumns model) {
    return model.columns().stream()
        .filter(
            column ->
                column.text()
                    && column.categories().stream()
                        .map(String::strip)
                        .anyMatch(word -> !word.isEmpty() && row.fields().contains(word)))
        .count();
  }

  /**
   * The first row that names all of the inputs; or for a model of text, the one that names most.
   */
  private static OptionalInt header(List<Row> sample, ModelColumns model) {
    OptionalInt best = OptionalInt.empty();
    long most = model.hasText() ? 0 : Math.max(0, model.inputs().size() - 1);
    for (int i = 0; i < Math.min(MOST_ABOVE, sample.size()) && most < model.inputs().size(); i++) {
      long named = model.namedBy(sample.get(i).fields());
      if (named <= most) continue;
      most = named;
      best = OptionalInt.of(i);
    }
    return best;
  }

  /** A row of units, or R's row names, are left to the numbers to show. */
  private static Optional<TextLayout> beneath(List<Row> sample, int header, ModelColumns model) {
    if (header + 1 == sample.size()) return Optional.empty();
    Row next = sample.get(header + 1);
    boolean takesNumbers =
        model.columns().stream().anyMatch(column -> !column.text() && Double.isNaN(column.fill()));
    if (next.size() > sample.get(header).size() || (takesNumbers && next.numeric() == 0))
      return Optional.empty();
    return Optional.of(headed(sample, header));
  }

  private static TextLayout headed(List<Row> sample, int header) {
    Row names = sample.get(header);
    boolean numbered =
        sample.stream()
            .skip(header + 1L)
            .anyMatch(row -> TextNumbers.looksNumeric(row.fields().get(0)));
    return new TextLayout(
        names.size(),
        List.copyOf(sample.subList(0, header + 1)),
        names.fields(),
        numbered ? TextLayout.Marked.NONE : TextLayout.Marked.NAMED,
        HeaderDetector.titles(header));
  }

  private static TextLayout bare(List<Row> sample) {
    return TextLayout.bare(
        sample.stream().filter(row -> !row.isMarked()).mapToInt(Row::size).max().orElse(1));
  }
}
