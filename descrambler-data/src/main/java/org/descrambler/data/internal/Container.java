package org.descrambler.data.internal;

import java.util.List;

/** An open data file: named arrays, or a single one whose name is empty. */
public interface Container extends AutoCloseable {
  String label();

  List<String> names();

  StoredArray array(String name);

  @Override
  void close();

  /** A file that holds one array. */
  static Container of(RawArray array) {
    return new Container() {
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
