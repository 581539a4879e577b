package org.descrambler.data.internal;

import java.util.List;

/**
 * What is known of an array beside its numbers.
 *
 * @param columns the names of the columns that were read, or none
 * @param words if a column of words was read, what each of its numbers stands for
 * @param header the names of all columns in the file, or none
 * @param keys of a table of targets, what each row is named; or none
 * @param remarks what the reader decided
 */
public record Wording(
    List<String> columns,
    List<String> words,
    List<String> header,
    List<String> keys,
    List<Remark> remarks) {
  public static final Wording NONE = remarking(List.of());

  public static Wording remarking(List<Remark> remarks) {
    return new Wording(List.of(), List.of(), List.of(), List.of(), remarks);
  }

  public static Wording ofWords(List<String> words) {
    return new Wording(List.of(), words, List.of(), List.of(), List.of());
  }
}
