package org.descrambler.keras.internal.layers;

import com.google.gson.JsonObject;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The layers that can be translated, by class name. */
public final class LayerKinds {
  private static final Map<String, LayerKind> KINDS = new HashMap<>();

  static {
    add(new DenseKind(), "Dense");
    LayerKind noise = new TrainingOnlyLayer(true, true);
    add(noise, "Dropout", "SpatialDropout1D", "SpatialDropout2D", "SpatialDropout3D");
    add(noise, "GaussianNoise", "GaussianDropout", "AlphaDropout");
    add(new TrainingOnlyLayer(false, true), "ActivityRegularization", "Identity");
    add(new TrainingOnlyLayer(true, false), TrainingOnlyLayer.AUGMENTATIONS.toArray(String[]::new));
    // These two come with keras.applications.ConvNeXt.
    add(new TrainingOnlyLayer(true, false), "StochasticDepth");
    add(new LayerScale(), "LayerScale");
    add(new EinsumDense(), "EinsumDense");
    add(Preprocessing::resize, "Resizing");
    add(Preprocessing::encode, "CategoryEncoding");
    add(Preprocessing::discretise, "Discretization");
    add(Lookup.kind(true), "StringLookup");
    add(Lookup.kind(false), "IntegerLookup");
    add(HashedCrossing::translate, "HashedCrossing");
    for (String name : ActivationLayer.CLASSES) add(new ActivationLayer(name), name);
    add(new BatchNorm(), "BatchNormalization", "BatchNormalizationV1", "SyncBatchNormalization");
    add(new LayerNorm(), "LayerNormalization");
    add(new Normalization(), "Normalization");
    add(Preprocessing::rescale, "Rescaling");
    add(ShapeLayers::flatten, "Flatten");
    add(ShapeLayers::reshape, "Reshape");
    add(ShapeLayers::permute, "Permute");
    add(ShapeLayers::repeat, "RepeatVector");
    add(new Merge("Add"), "Add");
    add(new Merge("Sub"), "Subtract");
    add(new Merge("Mul"), "Multiply");
    add(new Merge("Mean"), "Average");
    add(new Merge("Max"), "Maximum");
    add(new Merge("Min"), "Minimum");
    // The second joins the features of a FeatureSpace.
    add(Merge::concatenate, "Concatenate", "TFDConcat");
    add(new TrainingOnlyLayer(false, true), "TFDIdentity");
    add(Merge::dot, "Dot");
    for (String rank : List.of("1D", "2D", "3D")) {
      add(new Convolution(false, true), "Conv" + rank);
      add(new Convolution(true, false), "DepthwiseConv" + rank);
      add(new Convolution(true, true), "SeparableConv" + rank);
      for (String op : List.of("Max", "Average")) {
        add(new Pooling(op, false), op + "Pooling" + rank);
        add(new Pooling(op, true), "Global" + op + "Pooling" + rank);
      }
      add(new Padding(1), "ZeroPadding" + rank);
      add(new Padding(-1), "Cropping" + rank);
    }
    add(new Embedding(), "Embedding");
    add(Embedding::masking, "Masking");
    for (Recurrent.Cell cell : Recurrent.Cell.values()) add(new Recurrent(cell), cell.className);
    add(new Bidirectional(), "Bidirectional");
    add(new TimeDistributed(), "TimeDistributed");
    add(new Attention(), "Attention");
    add(new MultiHeadAttention(), "MultiHeadAttention");
  }

  private LayerKinds() {}

  public static Optional<LayerKind> find(String className) {
    return Optional.ofNullable(KINDS.get(className));
  }

  /** The kind of the layer that a wrapper holds under this key. */
  static LayerKind inside(Config wrapper, String key) {
    String className = wrapper.innerClass(key);
    LayerKind kind =
        find(className)
            .filter(known -> isBuiltIn(wrapper.get(key).getAsJsonObject()))
            .orElseThrow(() -> new UnsupportedLayerException("it wraps a " + className));
    KnownSettings.checkSettings(className, wrapper.inner(key));
    return kind;
  }

  /** Whether a layer's entry is of Keras's own class, as far as it says. */
  public static boolean isBuiltIn(JsonObject entry) {
    return new Config(entry).text("module", "keras").matches("(tf_)?keras(\\..*)?");
  }

  private static void add(LayerKind kind, String... classNames) {
    for (String className : classNames) KINDS.put(className, kind);
  }
}
