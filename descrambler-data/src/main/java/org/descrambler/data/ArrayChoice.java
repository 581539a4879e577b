package org.descrambler.data;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.descrambler.data.internal.Container;
import org.descrambler.data.internal.Flags;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.data.internal.Shapes;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/**
 * Chooses, among what a file holds, the array that fits a model's input.
 *
 * @param names those that may be chosen
 */
record ArrayChoice(Container file, List<String> names, Input input) {
  private static final int MOST_LISTED = 40;

  /**
   * The name as the file spells it, if it has it. A field of a struct follows a point or a slash.
   */
  static Optional<String> find(List<String> names, String wanted) {
    String plain = wanted.replaceFirst("^/", "");
    if (names.contains(plain)) return Optional.of(plain);
    return names.stream()
        .filter(name -> name.replace('/', '.').equals(plain.replace('/', '.')))
        .findFirst();
  }

  /** The one array to read; or all that a name with * stands for. */
  List<String> chooseAll(@Nullable String variable) {
    if (variable == null
        || !variable.contains("*")
        || names.contains(variable)
        || names.equals(List.of(""))) return List.of(choose(variable));
    Pattern glob =
        Pattern.compile(Pattern.quote(variable.replaceFirst("^/", "")).replace("*", "\\E.*\\Q"));
    List<String> matching = names.stream().filter(glob.asMatchPredicate()).toList();
    return matching.isEmpty() ? List.of(choose(variable)) : matching;
  }

  String choose(@Nullable String variable) {
    if (names.equals(List.of(""))) return "";
    if (names.isEmpty())
      throw new InputException(
          file.label() + " holds no numeric array. Save the samples as a plain matrix.");
    if (variable != null)
      return find(names, variable)
          .orElseThrow(() -> refusal("has no " + file.noun() + " \"" + variable + "\"", List.of()));
    if (names.size() == 1) return names.get(0);
    List<Container.Item> items = names.stream().map(file::item).toList();
    List<Container.Item> fitting = items.stream().filter(item -> samples(item) > 1).toList();
    // A vector with the input's name, such as x, may be the axis of the samples.
    if (names.contains(input.name())) {
      Container.Item named = items.get(names.indexOf(input.name()));
      if (fitting.isEmpty() || fitting.contains(named) || samples(named) == 0) return input.name();
    }
    long most = fitting.stream().mapToLong(this::samples).max().orElse(0);
    List<Container.Item> outer = fitting.stream().filter(item -> !item.nested()).toList();
    List<Container.Item> best =
        outer.size() == 1 && samples(outer.get(0)) == most ? outer : fitting;
    if (best.size() == 1 && items.stream().noneMatch(other -> dwarfs(other, best.get(0))))
      return best.get(0).name();
    if (best.size() == 1)
      throw refusal(
          "has \"%s\", which fits the model, beside a larger %s that does not"
              .formatted(best.get(0).name(), file.noun()),
          best);
    if (best.isEmpty() && items.stream().filter(item -> samples(item) == 1).count() > 2)
      throw refusal(
          "holds several arrays of one sample each, which a name with * reads together", List.of());
    if (!best.isEmpty())
      throw refusal("holds several " + file.noun() + "s that could be the samples", best);
    return single(items)
        .orElseThrow(
            () ->
                refusal(
                    "holds no %s with samples that fit input \"%s\", which takes %s"
                        .formatted(file.noun(), input.name(), input.describeShape()),
                    items));
  }

  /**
   * A small array that fits may be a calibration of a large one. Targets have as many rows as it.
   */
  private boolean dwarfs(Container.Item other, Container.Item fitting) {
    long[] shape = other.shape();
    return shape != null
        && fitting.shape() != null
        && size(other) > size(fitting)
        && Arrays.stream(shape).noneMatch(length -> length == samples(fitting));
  }

  /** One sample alone, if nothing beside it could be what it is the axis of. */
  private Optional<String> single(List<Container.Item> items) {
    if (items.stream().anyMatch(item -> item.obstacle() != null)) return Optional.empty();
    long largest = items.stream().mapToLong(ArrayChoice::size).max().orElseThrow();
    List<Container.Item> large = items.stream().filter(item -> size(item) == largest).toList();
    return large.size() == 1 && samples(large.get(0)) == 1
        ? Optional.of(large.get(0).name())
        : Optional.empty();
  }

  private static long size(Container.Item item) {
    return Tensor.size(requireNonNull(item.shape()));
  }

  /** How many samples it could give, along its first axis or its last. */
  private long samples(Container.Item item) {
    long[] shape = item.shape();
    if (shape == null) return Long.MAX_VALUE;
    if (shape.length == 0 || size(item) == 0) return 0;
    if (Shapes.fit(Arrays.copyOfRange(shape, 1, shape.length), input).isPresent()) return shape[0];
    if (Shapes.fit(Arrays.copyOf(shape, shape.length - 1), input).isPresent())
      return shape[shape.length - 1];
    return Shapes.fit(shape, input).isPresent() ? 1 : 0;
  }

  private InputException refusal(String fault, List<Container.Item> suspects) {
    Spelling obstacle =
        suspects.stream()
            .map(Container.Item::obstacle)
            .filter(Objects::nonNull)
            .findFirst()
            .map(text -> Spelling.of(" %s", text))
            .orElse(Spelling.of(""));
    return new InputException(
        "%s %s. Pick one with %s: %s.%s",
        file.label(), fault, Flags.VARIABLE, LogEntry.list(names, MOST_LISTED), obstacle);
  }
}
