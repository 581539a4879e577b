package org.descrambler.data.internal;

import java.util.List;

/**
 * What is known of an array beside its numbers.
 *
 * @param columns the names of the columns that were read, or none
 * @param words if a column of words was read, what each of its numbers stands for
 * @param ordered whether the file gives the words as classes in this order
 * @param header the names of all columns in the file, or none
 * @param index the names of the columns of a row index that the file keeps apart from those
 * @param logEntries what the reader decided
 */
public record ArrayMetadata(
    List<String> columns,
    List<String> words,
    boolean ordered,
    List<String> header,
    List<String> index,
    RowFacts rows,
    List<LogEntry> logEntries) {
  /**
   * What is known of a table's rows.
   *
   * @param keys of a table of targets, what each row is named; or none
   * @param emptyAfter the numbers of the samples after which empty rows were passed over
   */
  public record RowFacts(List<String> keys, List<Long> emptyAfter) {
    static final RowFacts NONE = new RowFacts(List.of(), List.of());
  }

  public static final ArrayMetadata NONE = logging(List.of());

  public static ArrayMetadata logging(List<LogEntry> logEntries) {
    return new ArrayMetadata(
        List.of(), List.of(), false, List.of(), List.of(), RowFacts.NONE, logEntries);
  }

  public static ArrayMetadata ofWords(List<String> words) {
    return new ArrayMetadata(
        List.of(), words, false, List.of(), List.of(), RowFacts.NONE, List.of());
  }
}
