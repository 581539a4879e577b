package org.descrambler.samples.internal.gallery;

import java.io.IOException;
import java.nio.file.Path;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.nn.weights.WeightInit;
import org.deeplearning4j.util.ModelSerializer;
import org.descrambler.samples.internal.Training;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.api.preprocessor.NormalizerStandardize;
import org.nd4j.linalg.lossfunctions.LossFunctions;

/**
 * One hidden layer, fc1, and an output layer, trained with Adam.
 *
 * @param decay of the weights, times the learning rate. It removes the random start, which would
 *     show in the layers' pictures.
 */
record SmallNetwork(
    int width, Activation hidden, LossFunctions.LossFunction loss, int epochs, double decay) {
  static Path save(MultiLayerNetwork network, NormalizerStandardize normalizer, Path file)
      throws IOException {
    ModelSerializer.writeModel(network, file.toFile(), false);
    ModelSerializer.addNormalizerToModel(file.toFile(), normalizer);
    return file;
  }

  MultiLayerNetwork train(DataSet set, long seed) {
    Activation last =
        loss == LossFunctions.LossFunction.MCXENT ? Activation.SOFTMAX : Activation.IDENTITY;
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            new NeuralNetConfiguration.Builder()
                .seed(seed)
                .updater(Training.cosineAdam(3e-3, epochs))
                .weightDecay(decay)
                .weightInit(WeightInit.XAVIER)
                .list()
                .layer(new DenseLayer.Builder().name("fc1").nOut(width).activation(hidden).build())
                .layer(
                    new OutputLayer.Builder(loss)
                        .name("fc2")
                        .nOut(set.getLabels().columns())
                        .activation(last)
                        .build())
                .setInputType(InputType.feedForward(set.getFeatures().columns()))
                .build());
    network.init();
    network.fit(Training.batches(set, 50, seed), epochs);
    return network;
  }
}
