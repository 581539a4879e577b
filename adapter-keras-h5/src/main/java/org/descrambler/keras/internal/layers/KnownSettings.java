package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.regex.Pattern;

/**
 * Every setting and argument that a layer may have: those that its kind translates, and those that
 * do nothing in inference. Anything else, unless it is null, makes the layer unknown.
 */
public final class KnownSettings {
  private static final Pattern ANY_LAYER =
      Pattern.compile(
          "name|trainable|dtype|autocast|dynamic|batch_input_shape|batch_shape|input_dtype|seed|rng_type|.*_(initializer|regularizer|constraint)");
  private static final String LORA = " lora_rank lora_alpha";
  private static final String RECURRENT =
      "units activation use_bias return_sequences return_state go_backwards stateful unroll time_major zero_output_for_mask dropout recurrent_dropout implementation num_constants enable_caching_device use_cudnn";
  private static final String WINDOW = "strides padding data_format";
  private static final String CONVOLUTION =
      WINDOW + " filters kernel_size dilation_rate groups activation use_bias";

  /**
   * @param classes the names of the classes
   * @param operands the most tensors that they take by position
   */
  private record Words(Pattern classes, int operands, Pattern settings, Pattern keywords) {}

  private static final List<Words> WORDS =
      List.of(
          one("Dense", "units activation use_bias bias init input_dim output_dim" + LORA),
          one("EinsumDense", "equation output_shape bias_axes activation" + LORA),
          one(
              "(Spatial|Gaussian|Alpha)?Dropout.*|GaussianNoise",
              "rate p noise_shape stddev sigma data_format"),
          one("StochasticDepth", "drop_path_rate"),
          one("LayerScale", "init_values projection_dim"),
          one("ActivityRegularization", "l1 l2"),
          one(String.join("|", TrainingOnlyLayer.AUGMENTATIONS), ".*"),
          one("Activation", "activation"),
          one("(Leaky)?ReLU|ELU", "max_value negative_slope threshold alpha"),
          one("PReLU", "shared_axes init"),
          one("ThresholdedReLU", "theta"),
          one("Softmax", "axis robust_masking"),
          one(
              "(Sync)?BatchNormalization(V1)?",
              "axis epsilon center scale momentum mode synchronized fused virtual_batch_size renorm renorm_clipping renorm_momentum"),
          one("LayerNormalization", "axis epsilon center scale rms_scaling"),
          one("Normalization", "axis mean variance invert"),
          one("Rescaling", "scale offset"),
          one(
              "Resizing",
              "height width interpolation data_format crop_to_aspect_ratio pad_to_aspect_ratio fill_mode fill_value antialias"),
          one("CategoryEncoding", "num_tokens output_mode sparse"),
          one("Discretization", "bin_boundaries num_bins epsilon output_mode sparse"),
          one(
              "(String|Integer)Lookup",
              "vocabulary vocabulary_size vocabulary_dtype max_tokens pad_to_max_tokens num_oov_indices oov_token oov_method salt mask_token output_mode invert sparse encoding has_input_vocabulary"),
          words("HashedCrossing", 2, "num_bins output_mode sparse", ""),
          one("Flatten", "data_format"),
          one("Reshape", "target_shape"),
          one("Permute", "dims"),
          one("RepeatVector", "n"),
          one("Conv.D", CONVOLUTION + LORA),
          one("(Depthwise|Separable)Conv.D", CONVOLUTION + " depth_multiplier"),
          one("(Max|Average)Pooling.D", WINDOW + " pool_size"),
          one("Global.*Pooling.D", "data_format keepdims"),
          one("ZeroPadding.D|Cropping.D", "padding cropping data_format"),
          one(
              "Embedding",
              "input_dim output_dim mask_zero input_length sparse init dropout" + LORA),
          one("Masking", "mask_value"),
          one("TimeDistributed", "layer"),
          one("(TFD)?Identity", ""),
          words("Add|Subtract|Multiply|Average|Maximum|Minimum", Integer.MAX_VALUE, "", ""),
          words("Concatenate|TFDConcat", Integer.MAX_VALUE, "axis", ""),
          words("Dot", 2, "axes normalize", ""),
          words("SimpleRNN", 2, RECURRENT, "initial_state"),
          words("GRU", 2, RECURRENT + " recurrent_activation reset_after", "initial_state"),
          words("LSTM", 3, RECURRENT + " recurrent_activation unit_forget_bias", "initial_state"),
          words(
              "Bidirectional", 5, "layer backward_layer merge_mode num_constants", "initial_state"),
          words(
              "Attention",
              3,
              "use_scale score_mode causal dropout",
              "use_causal_mask return_attention_scores"),
          words(
              "MultiHeadAttention",
              3,
              "num_heads key_dim value_dim dropout use_bias use_gate sliding_window output_shape attention_axes query_shape key_shape value_shape softmax_robust_masking flash_attention",
              "query value key use_causal_mask return_attention_scores"));

  private KnownSettings() {}

  private static Words one(String classes, String settings) {
    return words(classes, 1, settings, "");
  }

  private static Words words(String classes, int operands, String settings, String keywords) {
    return new Words(
        Pattern.compile(classes),
        operands,
        Pattern.compile(settings.replace(' ', '|')),
        Pattern.compile(("training mask " + keywords).replace(' ', '|')));
  }

  private static Words of(String className) {
    return WORDS.stream()
        .filter(words -> words.classes().matcher(className).matches())
        .findFirst()
        .orElseThrow();
  }

  public static void checkSettings(String className, Config config) {
    Pattern own = of(className).settings();
    for (String key : config.keys())
      UnsupportedLayerException.unless(
          !config.has(key) || ANY_LAYER.matcher(key).matches() || own.matcher(key).matches(),
          "its setting " + key + " is not understood");
  }

  public static void checkCall(String className, LayerCall call) {
    Words words = of(className);
    UnsupportedLayerException.unless(
        call.inputs().size() <= words.operands(), "it is given more arguments than are understood");
    for (String key : call.keywords().keys())
      UnsupportedLayerException.unless(
          !call.keywords().has(key) || words.keywords().matcher(key).matches(),
          "its argument " + key + " is not understood");
  }
}
