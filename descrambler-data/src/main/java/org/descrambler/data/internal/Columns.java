package org.descrambler.data.internal;

import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.spi.InputException;

/**
 * Which columns of a table to use: names, numbers from 1, ranges such as 2-257, or "last". Where a
 * name is a number, name=6 and number=6 tell the two apart.
 *
 * @param targets those that hold the targets, and so are not said to be left out
 */
public record Columns(List<String> keep, List<String> drop, List<String> targets) {
  public static final Columns ALL = new Columns(List.of(), List.of());

  private static final String BY_NAME = "name=";
  private static final String BY_NUMBER = "number=";
  private static final Pattern RANGE = Pattern.compile("(\\d{1,9})(-(\\d{0,9}))?");

  public Columns(List<String> keep, List<String> drop) {
    this(keep, drop, List.of());
  }

  /** The indices from 0 of the targets. */
  public Set<Integer> targetsIn(String label, int count, List<String> header) {
    return targets.stream()
        .flatMap(term -> indices(term, label, count, header).boxed())
        .collect(Collectors.toSet());
  }

  public boolean all() {
    return keep.isEmpty() && drop.isEmpty();
  }

  /** The indices from 0, in the order asked for. */
  public int[] resolve(String label, int count, List<String> header) {
    Set<Integer> dropped =
        drop.stream()
            .flatMap(term -> indices(term, label, count, header).boxed())
            .collect(Collectors.toSet());
    IntStream kept =
        keep.isEmpty()
            ? IntStream.range(0, count)
            : keep.stream().flatMapToInt(term -> indices(term, label, count, header));
    int[] chosen = kept.filter(index -> !dropped.contains(index)).toArray();
    if (chosen.length == 0)
      throw new InputException(
          "No column of %s is left. Check %s and %s.", label, Flags.COLUMNS, Flags.DROP_COLUMNS);
    return chosen;
  }

  /** How to ask for a column, given its index from 0. */
  public static String spell(int index, List<String> header) {
    String number = Integer.toString(index + 1);
    return header.contains(number) ? BY_NUMBER + number : number;
  }

  /** The column whose name is a number or a range, unless that could mean other columns too. */
  private static int named(String term, String label, List<String> header) {
    int index = header.indexOf(term);
    boolean beyond =
        Stream.of(term.split("-", -1))
            .filter(end -> !end.isEmpty())
            .map(Integer::parseInt)
            .anyMatch(number -> number < 1 || number > header.size());
    if (beyond || term.equals(Integer.toString(index + 1))) return index;
    throw new InputException(
        "In %s, %s is ambiguous: it could be the column named so, or the one in that place, counting from 1. Write %s for the first, or %s for the second.",
        label, term, BY_NAME + term, BY_NUMBER + term);
  }

  /** A term without the prefix that marks it as a name. */
  public static String bareName(String term) {
    return term.startsWith(BY_NAME) ? term.substring(BY_NAME.length()) : term;
  }

  private static int only(String name, String label, List<String> header) {
    if (header.indexOf(name) == header.lastIndexOf(name)) return header.indexOf(name);
    throw new InputException(
        "%s has several columns named \"%s\". Rename or remove the others.", label, name);
  }

  private static IntStream indices(String term, String label, int count, List<String> header) {
    if (term.startsWith(BY_NAME) && header.contains(bareName(term)))
      return IntStream.of(only(bareName(term), label, header));
    if (term.matches(BY_NUMBER + ".*\\d-?") && !header.contains(term))
      return indices(term.substring(BY_NUMBER.length()), label, count, List.of());
    Matcher range = RANGE.matcher(term);
    if (range.matches() && header.contains(term)) return IntStream.of(named(term, label, header));
    if (range.matches()) {
      int first = Integer.parseInt(range.group(1));
      String end = range.group(2) == null ? range.group(1) : range.group(3);
      int last = end.isEmpty() ? count : Integer.parseInt(end);
      if (first >= 1 && first <= last && last <= count) return IntStream.range(first - 1, last);
    } else if (header.contains(term)) {
      return IntStream.of(only(term, label, header));
    } else if (term.equals("last")) {
      return IntStream.of(count - 1);
    }
    // A column of lists has a value for each place.
    int[] places =
        IntStream.range(0, header.size())
            .filter(i -> header.get(i).startsWith(term + "["))
            .toArray();
    if (places.length > 0 && header.get(places[0]).equals(term + "[0]"))
      return IntStream.of(places);

    int[] renamed =
        IntStream.range(0, header.size()).filter(i -> isRespelt(header.get(i), term)).toArray();
    if (renamed.length == 1) return IntStream.of(renamed);
    if (!term.equals(term.strip())) return indices(term.strip(), label, count, header);
    List<String> named = header.stream().filter(name -> !name.isEmpty()).limit(8).toList();
    String names = header.isEmpty() ? "" : ", or names such as " + String.join(", ", named);
    boolean commas = header.stream().anyMatch(name -> name.contains(","));
    String message =
        "%s has no column \"%s\". Use numbers from 1 to %s%s.%s"
            .formatted(
                label,
                term,
                count,
                names,
                commas ? " A name with a comma goes by its number." : "");
    throw new InputException(message, new UnknownColumn(message, term, !header.isEmpty()));
  }

  /** Whether a term is a column's name in any case, or an identifier made of it. */
  static boolean isRespelt(String name, String term) {
    String identifier = name.replaceAll("\\W", "_");
    return Stream.of(name, identifier, "_" + identifier).anyMatch(term::equalsIgnoreCase);
  }
}
