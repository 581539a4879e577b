package org.descrambler.keras.internal.layers;

import java.util.List;
import java.util.Optional;

/**
 * Dropout, noise, augmentation and other layers that do nothing in inference mode.
 *
 * @param random whether it draws random numbers in training
 * @param masks whether it says what becomes of a mask
 */
record TrainingOnlyLayer(boolean random, boolean masks) implements LayerKind {

  static final List<String> AUGMENTATIONS =
      List.of(
          "RandomFlip",
          "RandomRotation",
          "RandomZoom",
          "RandomTranslation",
          "RandomContrast",
          "RandomBrightness",
          "RandomHeight",
          "RandomWidth",
          "RandomShear",
          "RandomHue",
          "RandomSaturation",
          "RandomSharpness",
          "RandomGrayscale",
          "RandomInvert",
          "RandomPosterization",
          "RandomColorJitter",
          "RandomColorDegeneration",
          "RandomGaussianBlur",
          "RandomErasing",
          "RandomPerspective",
          "RandomElasticTransform",
          "RandAugment",
          "AugMix",
          "CutMix",
          "MixUp");

  @Override
  public List<GraphTensor> translate(LayerCall call, Ops ops) {
    UnsupportedLayerException.unless(masks || call.input().mask() == null, "its input is masked");
    return call.inputs();
  }

  @Override
  public boolean isRandomInTraining(Config config) {
    return random;
  }

  @Override
  public Optional<String> perNeuron(Config config, int rank) {
    return Optional.of("");
  }
}
