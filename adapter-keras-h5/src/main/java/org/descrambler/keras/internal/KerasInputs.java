package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.descrambler.keras.internal.layers.GraphTensor;
import org.descrambler.keras.internal.layers.Lookup;
import org.descrambler.keras.internal.layers.Ops;
import org.descrambler.keras.internal.layers.UnsupportedLayerException;
import org.descrambler.onnx.internal.runtime.Protos;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.InputException;

/**
 * The inputs of a Keras model: their tensors in the graph, and what the layers that read them make
 * of them.
 */
final class KerasInputs {
  /** An input with the layer that declares it, or the first layer. */
  private record Source(KerasLayer layer, String key, SymbolicTensor tensor) {
    boolean isText() {
      return layer.isInput() && layer.config().policy().equals("string");
    }
  }

  private final KerasModel model;
  private final Ops ops;
  private final List<Source> sources = new ArrayList<>();

  KerasInputs(KerasModel model, Ops ops) {
    this.model = model;
    this.ops = ops;
    (model.sequential ? List.of(model.layers.get(0)) : model.inputLayers()).forEach(this::declare);
  }

  private void declare(KerasLayer first) {
    long[] shape = first.declaredShape().orElseGet(() -> impliedShape(model, first));
    shape[0] = -1;
    String name = "input" + sources.size();
    boolean integers = first.isInput() && first.config().policy().matches("u?int\\d+");
    GraphTensor signal = new GraphTensor(ops.input(name, shape, integers), shape, null);
    sources.add(new Source(first, key(first), new SymbolicTensor(name, signal, null)));
  }

  static long[] impliedShape(KerasModel model, KerasLayer first) {
    if (model.config().has("build_input_shape"))
      return model.config().integers("build_input_shape");
    if (first.denseEntry().isPresent()) return new long[] {-1, first.kernel()[0]};
    throw new InputException(
        "The Keras model does not say what shape its input has. Give it an Input layer, and save it again.");
  }

  private static String name(KerasLayer first) {
    return first.isInput() ? first.name() : "input";
  }

  /** Where the model takes a dictionary, the key of this input alone. */
  private String key(KerasLayer first) {
    if (model.sequential) return name(first);
    return model
        .key("input_layers", model.ends("input_layers").get(sources.size()))
        .orElse(name(first));
  }

  List<SymbolicTensor> tensors() {
    return sources.stream().map(Source::tensor).toList();
  }

  /** A word's index means something only to the lookup whose vocabulary it is in. */
  void check(SymbolicTensor.Step step) {
    boolean readsText =
        sources.stream()
            .anyMatch(source -> source.isText() && step.inputs.contains(source.tensor()));
    if (!step.layer.className().equals("StringLookup")) {
      UnsupportedLayerException.unless(!readsText, "it reads text");
      return;
    }
    UnsupportedLayerException.unless(readsText, "it does not read an input of text directly");
    UnsupportedLayerException.unless(
        lookups(step.inputs.get(0)).size() == 1, "another lookup reads the same text");
  }

  /** What the readers of a tensor that are lookups, and are understood, know. */
  private static List<InputColumn> lookups(SymbolicTensor tensor) {
    return tensor.readers.stream()
        .filter(
            step -> step.fault == null && step.layer.className().matches("(String|Integer)Lookup"))
        .map(
            step ->
                Lookup.of(
                        step.layer.configWithVocabulary(),
                        step.layer.className().equals("StringLookup"))
                    .column())
        .distinct()
        .toList();
  }

  /** Once all layers are translated. */
  List<Input> described() {
    return sources.stream().map(this::described).toList();
  }

  private Input described(Source source) {
    SymbolicTensor tensor = source.tensor();
    long[] shape = requireNonNull(tensor.signal).shape();
    // Keras casts whatever it is given, so only indices and categories must be whole.
    boolean whole =
        tensor.readers.stream()
            .anyMatch(
                step -> step.layer.className().matches("Embedding|CategoryEncoding|IntegerLookup"));
    List<InputColumn> known = lookups(tensor);
    Input plain =
        Input.of(
            name(source.layer()),
            whole || !known.isEmpty() ? ElementType.INT64 : Protos.realType(ops.type()),
            Arrays.copyOfRange(shape, 1, shape.length));
    int width = shape.length == 2 && shape[1] > 0 ? (int) shape[1] : 1;
    List<InputColumn> columns =
        known.size() == 1 ? Collections.nCopies(width, known.get(0)) : List.of();
    return new Input(
        plain.name(), plain.type(), plain.shape(), plain.typicalShape(), source.key(), columns);
  }
}
