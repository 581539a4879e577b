package org.descrambler.keras.internal;

import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.descrambler.keras.internal.layers.GraphTensor;
import org.descrambler.keras.internal.layers.LayerCall;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;

/**
 * What becomes of masks, which differs between versions of Keras. A file is read as the version
 * that wrote it would run it.
 *
 * @param minor -1 if the file does not say
 */
record MaskRules(int major, int minor) {
  /** From this version of Keras 3 on, recurrent layers and TimeDistributed pass on no mask. */
  private static final int FIRST_TO_DROP = 16;

  /** Stands for a mask that only some versions would pass on. */
  private static final String DOUBTFUL = "doubtful mask";

  private static final String RECURRENT = "SimpleRNN|GRU|LSTM|Bidirectional";

  static MaskRules of(KerasFile file) {
    Matcher version = Pattern.compile("\\d+\\.(\\d{1,6}).*").matcher(file.version());
    return new MaskRules(
        file.majorVersion(), version.matches() ? Integer.parseInt(version.group(1)) : -1);
  }

  /** Translates a call under the masks that reach the layer. */
  List<GraphTensor> apply(
      KerasLayer layer,
      CallArguments given,
      LayerCall call,
      Function<LayerCall, List<GraphTensor>> kind) {
    boolean reads = layer.className().matches(RECURRENT + "|GlobalAveragePooling1D|Concatenate");
    UnsupportedLayerException.unless(
        !reads || call.inputs().stream().noneMatch(x -> DOUBTFUL.equals(x.mask())),
        "versions of Keras 3 differ on whether a mask reaches it, and the file names none; save the model as .keras");
    // Keras 3 hands a layer its input's mask only if it is given no other tensor.
    boolean withheld =
        major >= 3
            && layer.className().matches(RECURRENT)
            && call.tensors().containsKey("initial_state")
            && !given.node().keywordTensors().containsKey("mask");
    if (!withheld) return kind.apply(call);
    GraphTensor x = call.inputs().get(0);
    LayerCall unmasked =
        new LayerCall(
            call.config(),
            call.weights(),
            List.of(x.masked(null)),
            call.tensors(),
            call.keywords(),
            call.version());
    return kind.apply(unmasked).stream()
        .map(y -> y.rank() == x.rank() ? y.masked(x.mask()) : y)
        .toList();
  }

  /** A layer's result, with the mask that the next layer gets. */
  GraphTensor passedOn(KerasLayer layer, GraphTensor result) {
    String name = layer.className();
    if (name.matches("Conv.D|EinsumDense|LayerScale")
        || (major < 3 && name.matches("Normalization|Rescaling|Identity")))
      return result.masked(null);
    if (major < 3 || result.mask() == null || !name.matches(RECURRENT + "|TimeDistributed"))
      return result;
    if (minor < 0) return result.masked(DOUBTFUL);
    return minor < FIRST_TO_DROP ? result : result.masked(null);
  }
}
