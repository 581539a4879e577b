package org.descrambler.data.internal;

import java.util.List;

/** An open data file: named arrays, or a single one whose name is empty. */
public interface Container extends AutoCloseable {
  String label();

  List<String> names();

  StoredArray array(String name);

  /** What a text table says beside its numbers. */
  default Wording wording() {
    return Wording.NONE;
  }

  /**
   * The text of a table.
   *
   * @param columns the names of the columns that were read, or none
   * @param words if a column of words was read, what each of its numbers stands for
   */
  record Wording(List<String> columns, List<String> words) {
    public static final Wording NONE = new Wording(List.of(), List.of());
  }

  @Override
  void close();

  /** A file that holds one array. */
  static Container of(RawArray array, Wording wording) {
    return new Container() {
      @Override
      public Wording wording() {
        return wording;
      }

      @Override
      public String label() {
        return array.label();
      }

      @Override
      public List<String> names() {
        return List.of("");
      }

      @Override
      public StoredArray array(String name) {
        return array;
      }

      @Override
      public void close() {
        Spool.release(array.channel());
      }
    };
  }
}
