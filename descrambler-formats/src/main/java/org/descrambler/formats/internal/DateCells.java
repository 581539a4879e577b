package org.descrambler.formats.internal;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Locale;

/**
 * Spells dates, times and durations as Python prints what openpyxl reads, since a model's
 * categories come from there. A date at midnight has no time, as in pandas.
 */
final class DateCells {
  static final LocalDateTime WINDOWS = LocalDateTime.of(1899, 12, 30, 0, 0);
  static final LocalDateTime MAC = LocalDateTime.of(1904, 1, 1, 0, 0);

  private static final long MILLIS_A_DAY = 86_400_000;
  private static final double MOST_DAYS = 3e6;

  /** Excel counts a 29 February 1900, which never was. */
  private static final int FALSE_LEAP_DAY = 60;

  private DateCells() {}

  /** Takes a number of days since the epoch. Less than one is a time of day. */
  static String serial(double days, LocalDateTime epoch) {
    if (Math.abs(days) > MOST_DAYS) return "a date";
    long whole = (long) Math.floor(days);
    long millis = Math.round((days - Math.floor(days)) * MILLIS_A_DAY);
    if (whole == 0 && millis < MILLIS_A_DAY)
      return time(LocalTime.MIDNIGHT.plus(Duration.ofMillis(millis)));
    boolean early = days > 0 && days < FALSE_LEAP_DAY && epoch.equals(WINDOWS);
    return moment(epoch.plusDays(early ? whole + 1 : whole).plus(Duration.ofMillis(millis)));
  }

  static String duration(double days) {
    if (Math.abs(days) > MOST_DAYS) return "a duration";
    long millis = Math.round(days * MILLIS_A_DAY);
    long whole = Math.floorDiv(millis, MILLIS_A_DAY);
    String time = time(LocalTime.MIDNIGHT.plus(Duration.ofMillis(millis))).replaceFirst("^0", "");
    return whole == 0
        ? time
        : "%s day%s, %s".formatted(whole, Math.abs(whole) == 1 ? "" : "s", time);
  }

  /** Takes a cell of the type "d". What is not ISO 8601 stays as it is. */
  static String iso(String text) {
    String local = text.replaceFirst("Z$", "");
    try {
      if (local.startsWith("P"))
        return duration((double) Duration.parse(local).toMillis() / MILLIS_A_DAY);
      if (!local.contains("-")) return time(LocalTime.parse(local.replaceFirst("^T", "")));
      return local.contains("T") ? moment(LocalDateTime.parse(local)) : local;
    } catch (DateTimeException | ArithmeticException e) {
      return text;
    }
  }

  private static String moment(LocalDateTime moment) {
    String time = time(moment.toLocalTime());
    return moment.toLocalDate() + (time.equals("00:00:00") ? "" : " " + time);
  }

  private static String time(LocalTime exact) {
    LocalTime time = exact.truncatedTo(ChronoUnit.MILLIS);
    return time.format(
        DateTimeFormatter.ofPattern(
            time.equals(time.truncatedTo(ChronoUnit.SECONDS)) ? "HH:mm:ss" : "HH:mm:ss.SSSSSS",
            Locale.ROOT));
  }
}
