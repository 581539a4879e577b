package org.descrambler.data.internal;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the user has settled about reading a file, and what it is read for. Null leaves a matter to
 * detection.
 *
 * @param pixels what black and white become, or null for the stored values
 * @param dropIncomplete whether a table's cell without a number is read as {@link #INCOMPLETE}
 */
public record ReadOptions(
    Marks marks,
    @Nullable Boolean header,
    Columns columns,
    @Nullable Range pixels,
    Purpose purpose,
    boolean dropIncomplete) {
  public static final ReadOptions DEFAULT =
      new ReadOptions(
          new Marks(null, null),
          null,
          Columns.ALL,
          null,
          new Purpose(Role.SAMPLES, 0, List.of(), ModelColumns.PLAIN),
          false);

  /** Stands for a cell whose row is to be left out. NaN would be filled by a model's imputer. */
  public static final double INCOMPLETE = Double.POSITIVE_INFINITY;

  /** The punctuation of text. */
  public record Marks(@Nullable Character delimiter, @Nullable Character decimal) {}

  /** Two ends of a scale. */
  public record Range(double black, double white) {}

  /**
   * What the values are wanted for.
   *
   * @param width how many make a sample, or 0 if that is open
   * @param order the header of an earlier file, whose order of columns this one is put in; or none
   * @param model what the model takes from the table, which shows its layout even where its targets
   *     are read
   */
  public record Purpose(Role role, long width, List<String> order, ModelColumns model) {
    /** Whether a single column may hold words. */
    public boolean targets() {
      return role != Role.SAMPLES;
    }
  }

  /** What a table's columns are read as. */
  public enum Role {
    SAMPLES,
    TARGETS,
    /**
     * One column, whose cells are all words, so that no digit is lost. The table's index follows
     * its other columns.
     */
    IDS
  }

  public ReadOptions with(Marks other) {
    return new ReadOptions(other, header, columns, pixels, purpose, dropIncomplete);
  }

  public ReadOptions with(Columns other) {
    return new ReadOptions(marks, header, other, pixels, purpose, dropIncomplete);
  }

  public ReadOptions with(Range other) {
    return new ReadOptions(marks, header, columns, other, purpose, dropIncomplete);
  }

  public ReadOptions with(Purpose other) {
    return new ReadOptions(marks, header, columns, pixels, other, dropIncomplete);
  }

  public ReadOptions withHeader(boolean present) {
    return new ReadOptions(marks, present, columns, pixels, purpose, dropIncomplete);
  }

  public ReadOptions withDropIncomplete(boolean drop) {
    return new ReadOptions(marks, header, columns, pixels, purpose, drop);
  }

  /** For another file, of which nothing else is settled. */
  public ReadOptions forOtherFile() {
    return DEFAULT.withDropIncomplete(dropIncomplete);
  }

  /** The same for reading targets from these columns. */
  public ReadOptions forTargets(List<String> chosen) {
    return with(new Columns(chosen, List.of()))
        .with(new Purpose(Role.TARGETS, 0, purpose.order(), purpose.model()));
  }

  /** The same for reading ids from the column at this place, counted from 0. */
  public ReadOptions forIds(int column) {
    return with(new Columns(List.of("number=" + (column + 1)), List.of()))
        .with(new Purpose(Role.IDS, 0, List.of(), purpose.model()));
  }

  /** What the user has settled, as the command line spells it. */
  public List<String> flags() {
    List<String> words = new ArrayList<>();
    if (!columns.keep().isEmpty())
      words.addAll(List.of("--columns", String.join(",", columns.keep())));
    if (!columns.drop().isEmpty())
      words.addAll(List.of("--drop-columns", String.join(",", columns.drop())));
    if (marks.delimiter() != null)
      words.addAll(List.of("--delimiter", marks.delimiter().toString()));
    if (marks.decimal() != null) words.addAll(List.of("--decimal", marks.decimal().toString()));
    if (header != null) words.add(header ? "--header" : "--no-header");
    if (dropIncomplete) words.add("--drop-incomplete");
    if (pixels != null)
      words.add("--pixels=" + plain(pixels.black()) + ":" + plain(pixels.white()));
    return words;
  }

  private static String plain(double value) {
    return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
  }
}
