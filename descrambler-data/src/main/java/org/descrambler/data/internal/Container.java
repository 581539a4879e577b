package org.descrambler.data.internal;

import java.io.Closeable;
import java.util.List;
import java.util.Optional;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.jspecify.annotations.Nullable;

/** An open data file: named arrays, or a single one whose name is empty. */
public interface Container extends AutoCloseable {
  /**
   * What a file holds under one name, as far as is known without reading the values.
   *
   * @param shape as its owner sees it; null if it could be any
   * @param obstacle the error that reading it gives, or null
   * @param nested whether it lies inside a struct or a cell array
   */
  record Item(String name, long @Nullable [] shape, @Nullable Spelling obstacle, boolean nested) {
    public static Item of(String name, long[] shape) {
      return new Item(name, shape, null, false);
    }

    public static Item of(
        String name, long @Nullable [] shape, @Nullable String obstacle, boolean nested) {
      return new Item(
          name, shape, obstacle == null ? null : new Spelling(obstacle, obstacle), nested);
    }

    /** Something that is no array of real numbers. */
    public static Item blocked(String name, String obstacle) {
      return of(name, new long[0], obstacle, false);
    }
  }

  String label();

  List<String> names();

  StoredArray array(String name);

  /** The same, for a format that has no order of axes of its own. */
  default StoredArray array(String name, Input input) {
    return array(name);
  }

  default Item item(String name) {
    try {
      return Item.of(name, array(name).logicalShape());
    } catch (InputException e) {
      return new Item(name, null, e.spelling(), false);
    }
  }

  /** The texts under a name, one for each sample, if that is what the file has there. */
  default Optional<List<String>> texts(String name) {
    return Optional.empty();
  }

  /** Whether its parts are the sheets of a workbook, whose columns have names. */
  default boolean hasTables() {
    return false;
  }

  /** Whether it has several sheets, and one of that name, if only of words. */
  default boolean hasSheet(String name) {
    return false;
  }

  /** What one of its parts is called. */
  default String noun() {
    return hasTables() ? "sheet" : "array";
  }

  /** Whether its arrays can be read only while it is open. */
  default boolean holdsFile() {
    return true;
  }

  /** How messages name one of its parts. */
  default String label(String name) {
    return "\"" + name + "\" in " + label();
  }

  @Override
  void close();

  /** A file that holds one array, and what that is read from. */
  static Container of(StoredArray array, Closeable storage) {
    return new SingleArrayFile(array.label(), () -> array, Optional.empty(), storage);
  }
}
