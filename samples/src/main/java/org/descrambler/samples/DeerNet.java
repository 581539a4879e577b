package org.descrambler.samples;

import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.distribution.NormalDistribution;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.nn.weights.WeightInit;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.lossfunctions.LossFunctions;
import picocli.CommandLine.Option;

/** The network of the paper, and the options of its training. */
final class DeerNet {
  static final int HELD_OUT = 2000;

  @Option(names = "--traces", description = "How many traces to train on.")
  int traces = 100_000;

  @Option(names = "--epochs", description = "How long to train.")
  int epochs = 80;

  /** A trained network, its training batches, and traces that it has not seen. */
  record Trained(MultiLayerNetwork network, DataSetIterator batches, DataSet heldOut) {
    double rSquared() {
      return Training.rSquared(network.output(heldOut.getFeatures()), heldOut.getLabels());
    }
  }

  Trained train(long seed, int... hidden) {
    MultiLayerNetwork network = create(seed, epochs, hidden);
    DataSetIterator batches = Training.batches(DeerTraces.simulate(traces, seed), 256, seed);
    network.fit(batches, epochs);
    return new Trained(network, batches, DeerTraces.simulate(HELD_OUT, -seed - 1));
  }

  /** Layers fc1, fc2, … with tanh, and a logistic output. */
  static MultiLayerNetwork create(long seed, int epochs, int... hidden) {
    NeuralNetConfiguration.ListBuilder layers =
        new NeuralNetConfiguration.Builder()
            .seed(seed)
            .updater(Training.cosineAdam(4e-3, epochs))
            .weightInit(WeightInit.XAVIER)
            .list();
    for (int i = 0; i < hidden.length; i++) {
      DenseLayer.Builder layer =
          new DenseLayer.Builder().name("fc" + (i + 1)).nOut(hidden[i]).activation(Activation.TANH);
      // What training never touches keeps its initial value, and would show as noise.
      layers.layer((i == 0 ? layer.weightInit(new NormalDistribution(0, 0.01)) : layer).build());
    }
    layers.layer(
        new OutputLayer.Builder(LossFunctions.LossFunction.MSE)
            .name("fc" + (hidden.length + 1))
            .nOut(DeerTraces.POINTS)
            .activation(Activation.SIGMOID)
            .build());
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            layers.setInputType(InputType.feedForward(DeerTraces.POINTS)).build());
    network.init();
    return network;
  }
}
