package org.descrambler.keras.internal.layers;

import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;

/** EinsumDense, with any equation that leaves the samples first. */
public record EinsumDense() implements LayerKind {
  private static final Pattern EQUATION =
      Pattern.compile("((?:\\.{3})?)([a-zA-Z]+),([a-zA-Z]+)->\\1([a-zA-Z]+)");
  private static final Pattern PLAIN =
      Pattern.compile("([a-zA-Z.]+)([a-zA-Z]),\\2([a-zA-Z])->\\1\\3");

  /** Whether it is a Dense: a matrix on the last axis, with at most a bias for each neuron. */
  public static boolean isPlain(Config config) {
    Matcher terms = PLAIN.matcher(config.text("equation", ""));
    return terms.matches()
        && !terms.group(1).contains(terms.group(3))
        && !terms.group(2).equals(terms.group(3))
        && config.text("bias_axes", terms.group(3)).equals(terms.group(3));
  }

  @Override
  public int weights(Config config) {
    return 1 + config.biases();
  }

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    Matcher terms = EQUATION.matcher(call.config().text("equation", ""));
    UnsupportedLayerException.unless(terms.matches(), "its equation is not understood");
    GraphTensor x = call.input();
    int leading = x.rank() - terms.group(2).length();
    long[] kernel = call.shape(0);
    LongStream named =
        terms
            .group(4)
            .chars()
            .mapToLong(
                letter ->
                    terms.group(2).indexOf(letter) >= 0
                        ? x.shape()[leading + terms.group(2).indexOf(letter)]
                        : kernel[terms.group(3).indexOf(letter)]);
    long[] shape = LongStream.concat(Arrays.stream(x.shape(), 0, leading), named).toArray();
    UnsupportedLayerException.unless(
        leading > 0 || terms.group(2).charAt(0) == terms.group(4).charAt(0),
        "it moves or mixes samples");
    String sum = ops.einsum(terms.group(), x.name(), ops.weight(call, 0));
    if (call.weights().size() > 1) sum = ops.add(sum, ops.weight(call, 1));
    return List.of(Activations.apply(call, "activation", new GraphTensor(sum, shape, null), ops));
  }
}
