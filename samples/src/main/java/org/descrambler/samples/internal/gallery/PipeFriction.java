package org.descrambler.samples.internal.gallery;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.data.Samples;
import org.descrambler.samples.internal.Experiment;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.api.preprocessor.NormalizerStandardize;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.lossfunctions.LossFunctions;
import picocli.CommandLine.Command;

/**
 * A network learns the friction in a pipe from a table, and gives back the two numbers that
 * hydraulics uses.
 */
@Command(
    name = "pipes",
    description =
        "Train on a generated table of pipe flows, and find the formula that the network uses.")
public final class PipeFriction extends Experiment {
  private static final List<String> COLUMNS =
      List.of(
          "density",
          "speed",
          "diameter",
          "viscosity",
          "roughness",
          "length",
          "altitude",
          "friction");

  /** In SI units. Each input lies within a factor of two of its own. */
  private static final double[] TYPICAL = {1000, 1, 0.1, 1e-3, 1e-4, 10, 200};

  @Override
  protected void run() throws IOException {
    DataSet training = simulate(8000, seed);
    NormalizerStandardize normalizer = new NormalizerStandardize();
    normalizer.fitLabel(true);
    normalizer.fit(training);
    normalizer.transform(training);
    MultiLayerNetwork network =
        new SmallNetwork(48, Activation.SOFTPLUS, LossFunctions.LossFunction.MSE, 80, 0)
            .train(training, seed);
    Path model = SmallNetwork.save(network, normalizer, out.resolve("pipes.zip"));
    Path table = CsvTable.write(COLUMNS, simulate(2000, -seed - 1), out.resolve("pipes.csv"));
    Result result = Descrambler.open(model).explain(Samples.from(table).targets("friction"));
    result.save(out);
    numbers.record("held-out R2", result.task().orElseThrow().rSquared().orElseThrow());
    numbers.record(
        "R2 on the variables alone", result.uses().orElseThrow().rSquared().orElse(Double.NaN));
    announce(result, out);
  }

  private static DataSet simulate(int count, long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    double[][] inputs = new double[count][];
    for (int i = 0; i < count; i++)
      inputs[i] =
          Arrays.stream(TYPICAL)
              .map(value -> value * Math.pow(2, random.nextDouble(-1, 1)))
              .toArray();
    double[][] outputs =
        Arrays.stream(inputs).map(pipe -> new double[] {friction(pipe)}).toArray(double[][]::new);
    return new DataSet(
        Nd4j.createFromArray(inputs).castTo(DataType.FLOAT),
        Nd4j.createFromArray(outputs).castTo(DataType.FLOAT));
  }

  /** Darcy's friction factor, by Haaland's formula. */
  private static double friction(double[] pipe) {
    double reynolds = pipe[0] * pipe[1] * pipe[2] / pipe[3];
    double relativeRoughness = pipe[4] / pipe[2];
    return Math.pow(
        -1.8 * Math.log10(Math.pow(relativeRoughness / 3.7, 1.11) + 6.9 / reynolds), -2);
  }
}
