package org.descrambler.dl4j.internal;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.deeplearning4j.nn.conf.layers.AutoEncoder;
import org.deeplearning4j.nn.conf.layers.FeedForwardLayer;
import org.deeplearning4j.nn.conf.layers.Layer;
import org.deeplearning4j.nn.conf.layers.samediff.AbstractSameDiffLayer;
import org.deeplearning4j.nn.conf.layers.variational.VariationalAutoencoder;
import org.deeplearning4j.nn.conf.layers.wrapper.BaseWrapperLayer;
import org.descrambler.spi.DenseLayer;
import org.descrambler.support.Messages;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;

/** What holds dense layers that cannot be tapped. It is listed, so that no layer vanishes. */
final class UntappableLayers {
  private UntappableLayers() {}

  /** A size of 0 is one that is not known. */
  static Stream<DenseLayer> of(Dl4jModel model) {
    return model.vertices().stream()
        .flatMap(
            vertex ->
                reason(vertex.inner(), model.parameters(vertex.name()).values()).stream()
                    .map(reason -> describe(vertex, reason)));
  }

  /** The class of each further layer with weights, by its name. */
  static Map<String, String> others(Dl4jModel model, List<DenseLayer> listed) {
    Map<String, String> others = new LinkedHashMap<>();
    for (Vertex vertex : model.vertices()) {
      Layer layer = vertex.inner();
      if (layer != null && !model.parameters(vertex.name()).isEmpty())
        others.put(vertex.name(), layer.getClass().getSimpleName());
    }
    listed.forEach(layer -> others.remove(layer.name()));
    return others;
  }

  private static Optional<String> reason(@Nullable Layer layer, Collection<INDArray> parameters) {
    if (layer instanceof VariationalAutoencoder)
      return Optional.of(
          "a VariationalAutoencoder keeps its encoder and decoder inside one layer; copy their weights into DenseLayers");
    if (layer instanceof AutoEncoder)
      return Optional.of(
          "an AutoEncoder shares its weights with its decoder; copy them into a DenseLayer");
    if (layer instanceof AbstractSameDiffLayer && parameters.stream().anyMatch(INDArray::isMatrix))
      return Optional.of(
          "it is a SameDiff layer, whose graph is defined in code; copy any dense weights into DenseLayers");
    if (layer instanceof BaseWrapperLayer wrapper
        && wrapper.getUnderlying() instanceof org.deeplearning4j.nn.conf.layers.DenseLayer)
      return Optional.of(Messages.enclosed("a " + layer.getClass().getSimpleName()));
    return Optional.empty();
  }

  private static DenseLayer describe(Vertex vertex, String reason) {
    Layer layer =
        vertex.inner() instanceof BaseWrapperLayer wrapper
            ? wrapper.getUnderlying()
            : vertex.inner();
    DenseLayer.Builder sized =
        layer instanceof FeedForwardLayer fed
            ? DenseLayer.named(vertex.name(), (int) fed.getNIn(), (int) fed.getNOut())
            : DenseLayer.named(vertex.name(), 0, 0);
    return sized.form(DenseLayer.Form.ENCLOSED).hidden(true).obstacle(reason).build();
  }
}
