package org.descrambler.data.internal.text;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.descrambler.data.internal.Flags;
import org.descrambler.spi.InputException;

/** Numbers as people and spreadsheets write them. */
final class TextNumbers {
  private static final Pattern NUMBER_LIKE =
      Pattern.compile("[-+\u2212]?[.,]?\\d[\\d.,]*([eEdD][-+\u2212]?\\d+)?");
  private static final Pattern MISSING =
      Pattern.compile("(?i)[-+]?(nan|inf|infinity)|n/?a|null|none|\\?|-|#.*[!?A]|");
  private static final Pattern COMMA_GROUPS =
      Pattern.compile("[-+]?[1-9]\\d{0,2}(,\\d{3}){1,6}(\\.\\d*)?");
  private static final Pattern POINT_GROUPS =
      Pattern.compile("[-+]?[1-9]\\d{0,2}(\\.\\d{3}){1,6}(,\\d*)?");

  private TextNumbers() {}

  static boolean looksNumeric(String field) {
    return isFlag(field) || NUMBER_LIKE.matcher(field).matches();
  }

  private static boolean isFlag(String field) {
    return field.equalsIgnoreCase("true") || field.equalsIgnoreCase("false");
  }

  /** The value with whichever decimal mark it has, or NaN. */
  static double guess(String field) {
    double withPoint = parse(field, '.');
    return Double.isNaN(withPoint) ? parse(field, ',') : withPoint;
  }

  /** Whether the fields count up in ones from 0 or 1. */
  static boolean counts(List<String> fields) {
    if (fields.isEmpty()) return false;
    int start = fields.get(0).equals("1") ? 1 : 0;
    return IntStream.range(0, fields.size())
        .allMatch(i -> fields.get(i).equals(Integer.toString(start + i)));
  }

  static boolean looksMissing(String field) {
    return MISSING.matcher(field).matches();
  }

  /** Missing, and not just out of range. */
  static boolean looksAbsent(String field) {
    return looksMissing(field) && !field.toLowerCase(Locale.ROOT).contains("inf");
  }

  /** Whether most fields are neither numbers nor missing. True and False are words here. */
  static boolean areWords(List<String> fields) {
    long numbers = fields.stream().filter(NUMBER_LIKE.asMatchPredicate()).count();
    return fields.stream().filter(field -> !looksMissing(field)).count() > 2 * numbers;
  }

  /** The value, or NaN if the field is not a number with this decimal mark. */
  static double parse(String field, char decimal) {
    if (isFlag(field)) return field.equalsIgnoreCase("true") ? 1 : 0;
    char grouping = decimal == '.' ? ',' : '.';
    String text = field.replace('\u2212', '-');
    if (text.indexOf(grouping) >= 0) {
      if (!(decimal == '.' ? COMMA_GROUPS : POINT_GROUPS).matcher(text).matches())
        return Double.NaN;
      text = text.replace(String.valueOf(grouping), "");
    }
    // Java would also take hexadecimal and suffixes such as 1f; Fortran writes exponents with D.
    char last = text.isEmpty() ? ' ' : text.charAt(text.length() - 1);
    if ((last != decimal && (last < '0' || last > '9'))
        || text.indexOf('x') >= 0
        || text.indexOf('X') >= 0) return Double.NaN;
    try {
      return Double.parseDouble(text.replace(decimal, '.').replace('D', 'e').replace('d', 'e'));
    } catch (NumberFormatException e) {
      return Double.NaN;
    }
  }

  /** The decimal mark that the fields show; an error if 1,234 could be either number. */
  static char decimalMark(String label, boolean semicolons, List<String> fields) {
    String doubtful = null;
    for (String field : fields) {
      if (!looksNumeric(field)) continue;
      double withPoint = parse(field, '.');
      double withComma = parse(field, ',');
      if (Double.isNaN(withPoint) != Double.isNaN(withComma))
        return Double.isNaN(withPoint) ? ',' : '.';
      if (doubtful == null
          && !Double.isNaN(withPoint)
          && withPoint != withComma
          && (field.contains(",") || semicolons)) doubtful = field;
    }
    if (doubtful == null) return '.';
    throw new InputException(
        "%s has numbers such as %s, where the mark could be decimal or could group thousands. Pass %s or %s to name the decimal mark.",
        label, doubtful, Flags.decimal(','), Flags.decimal('.'));
  }
}
