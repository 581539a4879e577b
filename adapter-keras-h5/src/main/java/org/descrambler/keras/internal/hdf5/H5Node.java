package org.descrambler.keras.internal.hdf5;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.descrambler.support.NumberType;
import org.jspecify.annotations.Nullable;

/** A group, or a dataset if it has a value. Mutable; edit a {@link #copy}. */
public final class H5Node {
  /** Keras splits longer lists of names over several attributes. */
  private static final int ATTRIBUTE_BYTES = 64_000;

  public final Map<String, H5Value> attributes = new LinkedHashMap<>();
  public final Map<String, H5Node> children = new LinkedHashMap<>();
  public @Nullable H5Value value;

  /** A copy of the tree that shares its values. */
  public H5Node copy() {
    H5Node copy = new H5Node();
    copy.value = value;
    copy.attributes.putAll(attributes);
    children.forEach((name, child) -> copy.children.put(name, child.copy()));
    return copy;
  }

  /**
   * The tree with each backslash in a name taken for a slash, as Keras on Windows once meant it.
   */
  public H5Node withoutBackslashes() {
    H5Node mended = new H5Node();
    mended.absorb(this);
    return mended;
  }

  private void absorb(H5Node other) {
    value = other.value;
    attributes.putAll(other.attributes);
    other.children.forEach((name, child) -> make(name.replace('\\', '/')).absorb(child));
  }

  public Optional<H5Node> find(String path) {
    Optional<H5Node> node = Optional.of(this);
    for (String step : steps(path)) node = node.map(group -> group.children.get(step));
    return node;
  }

  /** The node at a path, made along with its parents if it is missing. */
  public H5Node make(String path) {
    H5Node node = this;
    for (String step : steps(path))
      node = node.children.computeIfAbsent(step, name -> new H5Node());
    return node;
  }

  public static List<String> steps(String path) {
    return Pattern.compile("/").splitAsStream(path).filter(step -> !step.isEmpty()).toList();
  }

  public Optional<String> text(String attribute) {
    return attributes.get(attribute) instanceof H5Value.Text text && text.strings().size() == 1
        ? Optional.of(text.strings().get(0))
        : Optional.empty();
  }

  /** Sets a string, stored as the one before it was. */
  public void setText(String attribute, String string) {
    boolean utf8 = !(attributes.get(attribute) instanceof H5Value.Text old) || old.utf8();
    attributes.put(attribute, new H5Value.Text(List.of(string), new long[0], true, utf8));
  }

  /** A list of names, from one attribute or from its numbered parts. */
  public List<String> names(String attribute) {
    if (attributes.containsKey(attribute))
      return attributes.get(attribute) instanceof H5Value.Text text ? text.strings() : List.of();
    return IntStream.iterate(0, part -> attributes.containsKey(attribute + part), part -> part + 1)
        .boxed()
        .flatMap(part -> names(attribute + part).stream())
        .toList();
  }

  /**
   * Sets a list of names as Keras does: fixed in length, in parts if long, and as numbers if empty.
   */
  public void setNames(String attribute, List<String> names) {
    attributes.keySet().removeIf(key -> key.matches(attribute + "\\d*"));
    if (names.isEmpty())
      attributes.put(
          attribute, H5Value.Numbers.of(NumberType.DOUBLE, new long[] {0}, new double[0]));
    int each = Math.max(1, ATTRIBUTE_BYTES / (H5Value.Text.longest(names) + 1));
    for (int first = 0; first < names.size(); first += each) {
      List<String> part = names.subList(first, Math.min(names.size(), first + each));
      attributes.put(
          names.size() <= each ? attribute : attribute + first / each,
          new H5Value.Text(List.copyOf(part), new long[] {part.size()}, false, false));
    }
  }
}
