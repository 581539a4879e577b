package org.descrambler.internal.batches;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.descrambler.data.internal.Header;
import org.descrambler.data.internal.Shapes;
import org.descrambler.spi.Input;

/**
 * What the data calls the values of each of a model's inputs.
 *
 * @param first that of the first input, or of all inputs where each takes one column
 * @param byInput the names of each input's values, or none
 */
public record Headers(Header first, List<List<String>> byInput) {
  public Header of(int input) {
    List<String> own = input < byInput.size() ? byInput.get(input) : List.of();
    if (!own.isEmpty()) return Header.of(own);
    return input == 0 ? first : Header.NONE;
  }

  /** With the names that the user gave for some inputs. */
  public Headers with(Map<String, List<String>> given, List<Input> inputs) {
    boolean oneEach =
        inputs.size() > 1
            && first.names().size() == inputs.size()
            && inputs.stream().allMatch(input -> Shapes.width(input) == 1);
    List<List<String>> names = new ArrayList<>();
    for (int i = 0; i < inputs.size(); i++) {
      List<String> read = i < byInput.size() ? byInput.get(i) : List.of();
      names.add(
          given.getOrDefault(
              inputs.get(i).name(), oneEach ? first.names().subList(i, i + 1) : read));
    }
    return new Headers(first, names);
  }
}
