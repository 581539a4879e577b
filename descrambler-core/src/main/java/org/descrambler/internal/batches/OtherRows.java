package org.descrambler.internal.batches;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.descrambler.data.SampleFiles;
import org.descrambler.data.internal.Columns;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.UnknownColumn;
import org.descrambler.spi.Coordinates;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;

/** Opens rows that must have the columns of a run's samples, but need not have their targets. */
public final class OtherRows {
  private static final int MOST_NAMED = 12;

  private OtherRows() {}

  /**
   * A file is read by the names of the samples' columns; or else as the user said; or else, if no
   * columns were picked, whole.
   */
  public static SampleSource.Cursor open(SampleSource rows, List<Input> inputs, Headers samples) {
    InputException failure = null;
    for (SampleSource reading : readings(rows, inputs, samples)) {
      try {
        return checked(reading, inputs, samples);
      } catch (InputException e) {
        if (failure == null || isForWantOfAHeader(failure)) failure = e;
      }
    }
    if (requireNonNull(failure).getCause() instanceof UnknownColumn missing)
      throw new InputException(
          "%s has no column \"%s\", which the samples have. Give the rows the same columns, spelt and capitalised alike.",
          rows.description(), Columns.bareName(missing.name()));
    throw failure;
  }

  private static boolean isForWantOfAHeader(InputException failure) {
    return failure.getCause() instanceof UnknownColumn missing && !missing.hasHeader();
  }

  private static List<SampleSource> readings(
      SampleSource rows, List<Input> inputs, Headers samples) {
    if (!(rows instanceof SampleFiles files) || !rows.repeatable()) return List.of(rows);
    SampleFiles whole = files.targets().dropColumns();
    List<String> names = samples.first().names();
    List<SampleSource> readings = new ArrayList<>();
    if (inputs.size() == 1 && !names.isEmpty() && Set.copyOf(names).size() == names.size())
      readings.add(
          whole.columns(names.stream().map(name -> "name=" + name).toArray(String[]::new)));
    readings.addAll(List.of(files, whole));
    return readings;
  }

  private static SampleSource.Cursor checked(
      SampleSource rows, List<Input> inputs, Headers samples) {
    SampleSource.Cursor cursor = rows.open(inputs);
    List<List<String>> wanted = new ArrayList<>(List.of(samples.first().names()));
    List<List<String>> given = new ArrayList<>(List.of(cursor.columns()));
    for (int i = 0; i < samples.byInput().size(); i++) {
      wanted.add(samples.byInput().get(i));
      given.add(cursor.columns(i));
    }
    for (int i = 0; i < wanted.size(); i++) {
      if (areAlike(wanted.get(i), given.get(i))) continue;
      cursor.close();
      throw new InputException(
          "%s has the columns %s, but the samples have %s. Give the rows the same columns, by the same names.",
          rows.description(),
          LogEntry.list(given.get(i), MOST_NAMED),
          LogEntry.list(wanted.get(i), MOST_NAMED));
    }
    return cursor;
  }

  /** Numbers along an axis may be written in other ways. */
  private static boolean areAlike(List<String> wanted, List<String> given) {
    if (wanted.isEmpty() || given.isEmpty()) return true;
    if (wanted.size() != given.size()) return false;
    Coordinates ours = Coordinates.ofHeader(wanted).orElse(null);
    Coordinates theirs = Coordinates.ofHeader(given).orElse(null);
    IntPredicate alike =
        ours == null || theirs == null
            ? j -> wanted.get(j).equalsIgnoreCase(given.get(j))
            : j -> !(Math.abs(ours.values()[j] - theirs.values()[j]) > Math.abs(ours.step()) / 10);
    return IntStream.range(0, wanted.size()).allMatch(alike);
  }
}
