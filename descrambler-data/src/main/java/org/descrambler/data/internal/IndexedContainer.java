package org.descrambler.data.internal;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Map;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;

/** A file whose parts are all listed when it is opened. */
public abstract class IndexedContainer implements Container {
  protected final DataFile file;
  protected final Map<String, Item> items;

  /** Takes an empty map, whose order is that of the names. */
  protected IndexedContainer(DataFile file, Map<String, Item> items) {
    this.file = file;
    this.items = items;
  }

  /** Lists a part that is no array of real numbers. */
  protected final void refuse(String name, String obstacle) {
    items.put(name, Item.blocked(name, obstacle));
  }

  /** Reads a part that has no obstacle. */
  protected abstract StoredArray read(String name);

  @Override
  public final String label() {
    return file.label();
  }

  @Override
  public final List<String> names() {
    return List.copyOf(items.keySet());
  }

  @Override
  public final Item item(String name) {
    return requireNonNull(items.get(name));
  }

  @Override
  public final StoredArray array(String name) {
    Spelling obstacle = item(name).obstacle();
    if (obstacle != null) throw new InputException("%s", obstacle);
    return read(name);
  }
}
