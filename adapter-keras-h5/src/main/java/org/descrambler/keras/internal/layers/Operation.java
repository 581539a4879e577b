package org.descrambler.keras.internal.layers;

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * One function of keras.ops, or of TensorFlow inside a TFOpLambda.
 *
 * @param parameters their names in order; each with its other spellings after bars
 * @param perNeuron whether it treats each value of its one tensor alike
 */
public record Operation(
    List<String> parameters, boolean perNeuron, Function<Use, List<GraphTensor>> body) {
  private static final Set<String> OF_THE_LAYER = Set.of("name", "trainable", "dtype", "function");

  /** One use, with each argument under the first spelling of its parameter. */
  record Use(Config arguments, Operands operands, int version) {
    Ops ops() {
      return operands.ops();
    }

    List<GraphTensor> all(String parameter) {
      return operands.of(arguments.get(parameter));
    }

    GraphTensor get(String parameter) {
      List<GraphTensor> found = all(parameter);
      UnsupportedLayerException.unless(
          found.size() == 1, "its argument " + parameter + " is not one tensor");
      return found.get(0).masked(null);
    }

    /** The tensor that it works on. */
    GraphTensor x() {
      GraphTensor x = get("x");
      UnsupportedLayerException.unless(x.hasSamples(), "it works on a constant");
      return x;
    }

    /** Axes of a tensor of this rank, from 1: none may be the samples'. */
    long[] axes(String parameter, int rank) {
      long[] given = arguments.has(parameter) ? arguments.integers(parameter) : new long[] {0};
      long[] axes = Arrays.stream(given).map(axis -> axis < 0 ? axis + rank : axis).toArray();
      UnsupportedLayerException.unless(
          axes.length > 0 && Arrays.stream(axes).allMatch(axis -> axis > 0 && axis < rank),
          "it works across samples");
      return axes;
    }

    int axis(String parameter, int rank) {
      long[] axes = axes(parameter, rank);
      UnsupportedLayerException.unless(axes.length == 1, "it runs over several axes");
      return (int) axes[0];
    }

    /** The axis that "axis" names, or the last. */
    int axisOrLast(int rank) {
      return arguments.json().has("axis") || rank < 2 ? axis("axis", rank) : rank - 1;
    }
  }

  /**
   * Binds the settings and the arguments to the parameters. Any that is left over makes it unknown.
   */
  public List<GraphTensor> translate(
      List<Config> named, List<JsonElement> positional, Operands operands, int version) {
    JsonObject bound = new JsonObject();
    UnsupportedLayerException.unless(
        positional.size() <= parameters.size(), "it is given more arguments than are understood");
    for (Config source : named)
      for (String key : source.keys()) {
        Optional<String> parameter = parameters.stream().filter(key::matches).findFirst();
        UnsupportedLayerException.unless(
            parameter.isPresent() || !source.has(key) || OF_THE_LAYER.contains(key),
            "its argument " + key + " is not understood");
        parameter.ifPresent(spellings -> bound.add(first(spellings), source.json().get(key)));
      }
    for (int i = 0; i < positional.size(); i++)
      bound.add(first(parameters.get(i)), positional.get(i));
    return body.apply(new Use(new Config(bound), operands, version));
  }

  private static String first(String spellings) {
    return spellings.replaceFirst("\\|.*", "");
  }
}
