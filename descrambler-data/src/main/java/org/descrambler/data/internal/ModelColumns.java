package org.descrambler.data.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;

/**
 * What a model takes from each row of a table.
 *
 * @param inputs its inputs, if each takes the column of its name; otherwise none
 * @param columns how it reads the values, in their order; none if all are plain numbers
 */
public record ModelColumns(List<Input> inputs, List<InputColumn> columns) {
  public static final ModelColumns PLAIN = new ModelColumns(List.of(), List.of());
  private static final int MOST_NAMED = 12;

  /** skl2onnx has tensors of these names, and so numbers an input that has one. */
  private static final Set<String> EXPORTERS_OWN = Set.of("variable", "label", "probabilities");

  private static final Pattern NOT_IN_A_NAME = Pattern.compile("[^\\p{L}\\p{N}_+]");
  private static final Pattern NOT_A_LETTER = Pattern.compile("[^\\p{L}\\p{N}]");

  /**
   * How exporters spell a column's name, from the most exact on. The second is skl2onnx's rule; the
   * last keeps letters and digits alone.
   */
  private static final List<BiPredicate<String, String>> SPELLINGS =
      List.of(
          String::equals,
          (input, column) -> input.equals(identifier(column)),
          (input, column) -> Columns.isRespelt(column, input) || column.equals(input + "[0]"),
          (input, column) -> EXPORTERS_OWN.contains(column) && input.matches(column + "\\d+"),
          (input, column) -> !letters(input).isEmpty() && letters(input).equals(letters(column)));

  /** For an input that takes whole rows. */
  public static ModelColumns of(Input input) {
    return new ModelColumns(List.of(), input.columns());
  }

  /** For inputs of one value each. */
  public static ModelColumns oneEach(List<Input> inputs) {
    return new ModelColumns(inputs, inputs.stream().map(input -> input.column(0)).toList());
  }

  public InputColumn column(int position) {
    return columns.isEmpty() ? InputColumn.NUMBER : columns.get(position % columns.size());
  }

  public boolean hasText() {
    return columns.stream().anyMatch(InputColumn::text);
  }

  /** Whether the model may take an empty cell. */
  public boolean takesGaps() {
    return columns.stream().anyMatch(column -> column.text() || !Double.isNaN(column.fill()));
  }

  /** How many of the inputs some cells name. */
  public long namedBy(List<String> cells) {
    return inputs.stream()
        .filter(
            input ->
                !matches(input.key(), cells).isEmpty() || !matches(input.name(), cells).isEmpty())
        .count();
  }

  /**
   * For each input, its place among columns that the user listed: by name, or else as they are
   * listed.
   */
  public int[] arrange(String label, List<String> listed) {
    boolean named =
        inputs.stream().allMatch(input -> matches(input.key(), listed).size() == 1)
            || inputs.stream().allMatch(input -> matches(input.name(), listed).size() == 1);
    if (named) return find(label, listed);
    for (int i = 0; i < Math.min(inputs.size(), listed.size()); i++) {
      String key = inputs.get(i).key();
      if (matches(key, listed.subList(i, i + 1)).isEmpty() && !matches(key, listed).isEmpty())
        throw new InputException(
            "The column %s of %s is listed in the place of the input \"%s\", which has a column of its own. List them with %s in this order: %s.",
            listed.get(i),
            label,
            key,
            Flags.COLUMNS,
            LogEntry.list(inputs.stream().map(Input::key).toList(), MOST_NAMED));
    }
    return IntStream.range(0, listed.size()).toArray();
  }

  /** For each input, the index of its column. Keys come before names, as in Keras. */
  public int[] find(String label, List<String> header) {
    boolean byName =
        inputs.stream().anyMatch(input -> matches(input.key(), header).isEmpty())
            && inputs.stream().noneMatch(input -> matches(input.name(), header).isEmpty());
    List<String> names = inputs.stream().map(byName ? Input::name : Input::key).toList();
    List<Integer> found = new ArrayList<>();
    for (String name : names) {
      List<Integer> own = matches(name, header);
      if (own.size() != 1 || found.contains(own.get(0)))
        throw new InputException(
            "%s has %s \"%s\". Name the columns as the model's inputs, or list them with %s in the order of those: %s.",
            label,
            own.isEmpty()
                ? "no column for the input"
                : "no column that is clearly that of the input",
            name,
            Flags.COLUMNS,
            LogEntry.list(names, MOST_NAMED));
      found.add(own.get(0));
    }
    return found.stream().mapToInt(index -> index).toArray();
  }

  private static List<Integer> matches(String input, List<String> header) {
    return SPELLINGS.stream()
        .map(
            spelling ->
                IntStream.range(0, header.size())
                    .filter(j -> spelling.test(input, header.get(j)))
                    .boxed()
                    .toList())
        .filter(found -> !found.isEmpty())
        .findFirst()
        .orElse(List.of());
  }

  private static String identifier(String column) {
    String word = NOT_IN_A_NAME.matcher(column).replaceAll("_");
    return !word.isEmpty() && word.charAt(0) >= '0' && word.charAt(0) <= '9' ? "_" + word : word;
  }

  private static String letters(String name) {
    return NOT_A_LETTER.matcher(name).replaceAll("").toLowerCase(Locale.ROOT);
  }
}
