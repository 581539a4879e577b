package org.descrambler.keras.internal.layers;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The operations that can be translated, by their names in lower case without underscores. */
public final class Operations {
  private static final Pattern TENSORFLOW =
      Pattern.compile(
          "(?:(?:math|nn|linalg|__operators__)\\.|compat\\.v1\\.(?=transpose|squeeze))?(?:reduce_)?(\\w+)");
  private static final Map<String, Operation> ALL = new HashMap<>();

  static {
    MathOperations.register();
    ShapeOperations.register();
  }

  private Operations() {}

  /** A class of keras.ops, or the function of a TFOpLambda. */
  public static Optional<Operation> find(String name) {
    Matcher plain = TENSORFLOW.matcher(name);
    return plain.matches()
        ? Optional.ofNullable(ALL.get(plain.group(1).replace("_", "").toLowerCase(Locale.ROOT)))
        : Optional.empty();
  }

  /** Takes names and parameters with spaces between them. */
  static void add(
      String names,
      String parameters,
      boolean perNeuron,
      Function<Operation.Use, List<GraphTensor>> body) {
    Operation operation = new Operation(List.of(parameters.split(" ", -1)), perNeuron, body);
    for (String name : names.split(" ", -1)) ALL.put(name, operation);
  }

  static void add(String names, String parameters, Function<Operation.Use, GraphTensor> body) {
    add(names, parameters, false, use -> List.of(body.apply(use)));
  }
}
