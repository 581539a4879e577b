package org.descrambler.samples.internal.gallery;

import java.io.IOException;
import java.util.stream.IntStream;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.Result;
import org.descrambler.TapResult;
import org.descrambler.dl4j.Dl4j;
import org.descrambler.samples.internal.Count;
import org.descrambler.samples.internal.Experiment;
import org.descrambler.samples.internal.Training;
import org.ejml.data.DMatrixRMaj;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.lossfunctions.LossFunctions;
import org.nd4j.linalg.ops.transforms.Transforms;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** An image classifier, whose matched neurons are drawn as tiles. */
@Command(name = "digits", description = "Train a classifier of generated digits, and explain it.")
public final class ImageClassifier extends Experiment {
  private static final int HELD_OUT = 2000;

  @Option(names = "--images", converter = Count.class, description = "How many images to train on.")
  private int images = 10_000;

  @Override
  protected void run() throws IOException {
    MultiLayerNetwork network =
        new SmallNetwork(64, Activation.RELU, LossFunctions.LossFunction.MCXENT, 10, 1)
            .train(Digits.draw(images, seed), seed);
    DataSet heldOut = Digits.draw(HELD_OUT, -seed - 1);
    Result result = Dl4j.open(network).explain(Dl4j.samples(Training.batches(heldOut, 500, seed)));
    result.save(out);
    TapResult tap = result.taps().get(0);
    numbers.record("held-out accuracy", result.task().orElseThrow().accuracy().orElseThrow());
    INDArray typical =
        heldOut
            .getLabels()
            .transpose()
            .mmul(heldOut.getFeatures().subRowVector(heldOut.getFeatures().mean(0)));
    numbers.record(
        "mean cosine with the own digit", tap, analysis -> likeness(analysis.weights(), typical));
    numbers.record("mean cosine with the own digit, raw", likeness(tap.rawWeights(), typical));
    announce(result, out);
  }

  /**
   * Between the first rows of the weights, and how each digit's images differ from the mean one.
   */
  private static double likeness(DMatrixRMaj weights, INDArray typical) {
    INDArray rows = Nd4j.createFromArray(weights.get2DData()).castTo(typical.dataType());
    return IntStream.range(0, Digits.CLASSES)
        .mapToDouble(digit -> Transforms.cosineSim(rows.getRow(digit), typical.getRow(digit)))
        .average()
        .orElseThrow();
  }
}
