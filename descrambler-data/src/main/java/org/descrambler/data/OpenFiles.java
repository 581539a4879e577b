package org.descrambler.data;

import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.descrambler.data.internal.ArraySpool;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.StoredArray;
import org.descrambler.spi.Tensor;

/**
 * The open files of a pass. Where they are many, their arrays are copied into one temporary file
 * instead.
 */
final class OpenFiles implements AutoCloseable {
  private static final int FEW = 64;
  private static final int MOST = 400;

  /** An array of more values stays in its file for as long as there are handles to spare. */
  private static final long LARGE = 1 << 21;

  private final List<Container> open = new ArrayList<>();
  private final ArraySpool spool = new ArraySpool();
  private final Set<Container> needed = Collections.newSetFromMap(new IdentityHashMap<>());

  /** Takes a file, to be closed in the end. */
  Container add(Container file) {
    open.add(file);
    return file;
  }

  /** An array of a file, or a copy that outlasts it. */
  StoredArray keep(Container file, StoredArray array) {
    if (!file.holdsFile()) return array;
    boolean stays =
        needed.contains(file)
            || needed.size() < FEW
            || (needed.size() < MOST && Tensor.size(array.shape()) > LARGE);
    if (!stays) return spool.copy(array);
    needed.add(file);
    return array;
  }

  /** Closes the files that no array is read from. */
  void release() {
    open.stream().filter(file -> !needed.contains(file)).forEach(Container::close);
    open.retainAll(needed);
  }

  @Override
  public void close() {
    open.forEach(Container::close);
    spool.close();
  }
}
