package org.descrambler.dl4j;

import java.io.IOException;
import java.nio.file.Path;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.FeedForwardLayer;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.deeplearning4j.util.ModelSerializer;
import org.descrambler.contract.Mlp;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.learning.config.Adam;
import org.nd4j.linalg.lossfunctions.LossFunctions;

/** Builds DL4J networks from reference ones. */
public final class Dl4jFixture {
  private Dl4jFixture() {}

  public static MultiLayerNetwork network(Mlp mlp, boolean float64) {
    NeuralNetConfiguration.ListBuilder list =
        new NeuralNetConfiguration.Builder()
            .dataType(float64 ? DataType.DOUBLE : DataType.FLOAT)
            .updater(new Adam(0.01))
            .list();
    for (Mlp.Layer layer : mlp.layers()) {
      Activation activation =
          Activation.fromString(layer.activation().replace("linear", "identity"));
      FeedForwardLayer.Builder<?> builder =
          layer == mlp.layers().get(mlp.layers().size() - 1)
              ? new OutputLayer.Builder(LossFunctions.LossFunction.MSE)
                  .hasBias(layer.bias() != null)
              : new DenseLayer.Builder().hasBias(layer.bias() != null);
      list.layer(
          (Layer)
              builder
                  .nIn(layer.weights().numCols)
                  .nOut(layer.weights().numRows)
                  .activation(activation)
                  .name(layer.name())
                  .build());
    }
    MultiLayerNetwork network = new MultiLayerNetwork(list.build());
    network.init();
    for (Mlp.Layer layer : mlp.layers()) {
      network
          .getLayer(layer.name())
          .getParam("W")
          .assign(
              Nd4j.createFromArray(layer.weights().data)
                  .reshape('c', layer.weights().numRows, layer.weights().numCols)
                  .transpose());
      if (layer.bias() != null)
        network.getLayer(layer.name()).getParam("b").assign(Nd4j.createFromArray(layer.bias()));
    }
    return network;
  }

  public static Path write(Model model, Path file) throws IOException {
    ModelSerializer.writeModel(model, file.toFile(), true);
    return file;
  }

  public static Path write(Mlp mlp, Path file) throws IOException {
    return write(network(mlp, false), file);
  }
}
