package org.descrambler.benchmarks;

import java.util.Map;
import java.util.TreeMap;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.deeplearning4j.nn.conf.inputs.InputType;
import org.deeplearning4j.nn.conf.layers.DenseLayer;
import org.deeplearning4j.nn.conf.layers.OutputLayer;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.dl4j.DescramblingHook;
import org.descrambler.dl4j.Dl4j;
import org.descrambler.spi.Side;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.ViewIterator;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.lossfunctions.LossFunctions;

/** The process's resident memory while a DL4J network trains with the listener at every epoch. */
final class ListenerMemory {
  private ListenerMemory() {}

  static Map<String, Double> measure() {
    MultiLayerNetwork network =
        new MultiLayerNetwork(
            new NeuralNetConfiguration.Builder()
                .seed(1)
                .activation(Activation.TANH)
                .list()
                .layer(new DenseLayer.Builder().nOut(80).build())
                .layer(new OutputLayer.Builder(LossFunctions.LossFunction.MSE).nOut(256).build())
                .setInputType(InputType.feedForward(256))
                .build());
    network.init();
    INDArray x = Nd4j.randn(4096, 256);
    DataSetIterator batches = new ViewIterator(new DataSet(x, x), 256);
    network.addListeners(
        DescramblingHook.on(Dl4j.samples(x))
            .choices(d -> d.tap(Side.PRE, Side.POST))
            .strict()
            .every(1));
    Map<String, Double> megabytes = new TreeMap<>();
    for (int epoch = 1; epoch <= 300; epoch++) {
      network.fit(batches);
      if (epoch % 100 == 0)
        megabytes.put(
            "epoch " + epoch, (double) org.bytedeco.javacpp.Pointer.physicalBytes() / 1e6);
    }
    return megabytes;
  }
}
