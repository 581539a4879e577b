package org.descrambler.samples.internal.gallery;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.data.Samples;
import org.descrambler.samples.internal.Experiment;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.api.preprocessor.NormalizerStandardize;
import org.nd4j.linalg.lossfunctions.LossFunctions;
import picocli.CommandLine.Command;

/** A table with named columns, explained from its files as the command line would. */
@Command(
    name = "beams",
    description = "Train on a generated table of beams, and find the network's three equations.")
public final class BeamTable extends Experiment {
  @Override
  protected void run() throws IOException {
    DataSet training = Beams.simulate(8000, seed);
    NormalizerStandardize normalizer = new NormalizerStandardize();
    normalizer.fitLabel(true);
    normalizer.fit(training);
    normalizer.transform(training);
    MultiLayerNetwork network =
        new SmallNetwork(48, Activation.SOFTPLUS, LossFunctions.LossFunction.MSE, 80, 0)
            .train(training, seed);
    Path model = SmallNetwork.save(network, normalizer, out.resolve("beams.zip"));
    List<String> names = Stream.concat(Beams.INPUTS.stream(), Beams.OUTPUTS.stream()).toList();
    Path table = CsvTable.write(names, Beams.simulate(2000, -seed - 1), out.resolve("beams.csv"));

    Result result =
        Descrambler.open(model)
            .explain(Samples.from(table).targets(Beams.OUTPUTS.toArray(String[]::new)));
    result.save(out);
    numbers.record("held-out R2", result.task().orElseThrow().rSquared().orElseThrow());
    announce(result, out);
  }
}
