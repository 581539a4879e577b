package org.descrambler.dl4j;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.descrambler.Descrambler;
import org.descrambler.Result;
import org.descrambler.dl4j.internal.ArraySamples;
import org.descrambler.dl4j.internal.Dl4jNetwork;
import org.descrambler.dl4j.internal.IteratorSamples;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.dataset.api.iterator.MultiDataSetIterator;
import org.nd4j.linalg.dataset.api.preprocessor.Normalizer;

/**
 * Descrambles a MultiLayerNetwork or ComputationGraph. The network is copied, and never changed.
 *
 * <pre>{@code
 * network.fit(train, 30);
 * Dl4j.descramble(network, train, Path.of("descrambled"));
 * }</pre>
 */
public final class Dl4j {
  private Dl4j() {}

  /**
   * Saves the descrambled network and its report. A failure is logged, and gives an empty result.
   */
  public static Optional<Result> descramble(
      Model network, DataSetIterator samples, Path directory) {
    return DescramblingHook.on(samples(samples)).saveTo(directory).run(network);
  }

  /** The same for a graph with several inputs or outputs. */
  public static Optional<Result> descramble(
      Model network, MultiDataSetIterator samples, Path directory) {
    return DescramblingHook.on(samples(samples)).saveTo(directory).run(network);
  }

  /**
   * Matches the neurons to the network's output, and saves the network and a one-page report. A
   * failure is logged, and gives an empty result.
   */
  public static Optional<Result> explain(Model network, DataSetIterator samples, Path directory) {
    return DescramblingHook.on(samples(samples))
        .choices(Descrambler::explaining)
        .saveTo(directory)
        .run(network);
  }

  /** The same for a graph with several inputs or outputs. */
  public static Optional<Result> explain(
      Model network, MultiDataSetIterator samples, Path directory) {
    return DescramblingHook.on(samples(samples))
        .choices(Descrambler::explaining)
        .saveTo(directory)
        .run(network);
  }

  /** A snapshot of the network, with every choice of the API open. */
  public static Descrambler open(Model network) {
    return Descrambler.of(Dl4jNetwork.snapshot(network, null));
  }

  /** The same with a normalizer, which is applied to raw samples and saved in the export. */
  public static Descrambler open(Model network, Normalizer<?> normalizer) {
    return Descrambler.of(Dl4jNetwork.snapshot(network, normalizer));
  }

  /**
   * The iterator's features and masks, streamed, with its labels as targets. It is reset first, if
   * it allows that.
   */
  public static SampleSource samples(DataSetIterator iterator) {
    return IteratorSamples.of(iterator);
  }

  /**
   * The iterator's features and masks, streamed, with its labels as targets. It is reset first, if
   * it allows that.
   */
  public static SampleSource samples(MultiDataSetIterator iterator) {
    return IteratorSamples.of(iterator);
  }

  /**
   * A DataSet's features and masks, with its labels as targets. Its column names and label names
   * are kept.
   */
  public static SampleSource samples(DataSet set) {
    return IteratorSamples.of(set);
  }

  /** One array per input, with the samples along the first axis. */
  public static SampleSource samples(INDArray... features) {
    return new ArraySamples(List.of(features));
  }

  /** The descrambled network, restored from its export and checked against the original. */
  public static MultiLayerNetwork multiLayerNetwork(Result result) {
    return restore(result, MultiLayerNetwork.class);
  }

  /**
   * The descrambled graph, restored from its export and checked against the original. With exposed
   * signals, a MultiLayerNetwork gives one too.
   */
  public static ComputationGraph computationGraph(Result result) {
    return restore(result, ComputationGraph.class);
  }

  private static <T extends Model> T restore(Result result, Class<T> type) {
    if (result.exposes() && type == MultiLayerNetwork.class)
      throw new InputException(
          "An export with exposed signals has several outputs, so it is a ComputationGraph. Use Dl4j.computationGraph.");
    if (!(result.network() instanceof Dl4jNetwork network)
        || !(result.exposes() || type.isInstance(network.model())))
      throw new InputException(
          "The result is not that of a %s. Use the method for its own type, or Result.save.",
          type.getSimpleName());
    return result.export(
        file -> type.cast(((Dl4jNetwork) network.reader().read(file, null)).withUpdater()));
  }
}
