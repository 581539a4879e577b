package org.descrambler.contract;

import com.google.gson.Gson;
import com.google.gson.JsonObject;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.descrambler.Descrambler;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Batch;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.ExportOptions;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.ModelReader;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Network;
import org.descrambler.spi.Output;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tensor;
import org.descrambler.spi.Trials;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;

/** The smallest whole adapter: an {@link Mlp} in a JSON file. The core's own tests run on it. */
public final class ToyFormat implements ModelReader {
  private static final String MAGIC = "{\"toy\":";

  /** With no search for equations unless a test asks, since that would take most of its time. */
  public static Descrambler open(Mlp mlp) {
    return Descrambler.of(network(mlp)).effort(0);
  }

  public static Network network(Mlp mlp) {
    return new Toy(mlp, List.of());
  }

  public static Path write(Mlp mlp, Path file) throws IOException {
    return Files.writeString(file, MAGIC + new Gson().toJson(mlp.layers()) + "}");
  }

  @Override
  public String format() {
    return "toy";
  }

  @Override
  public boolean recognises(Path path) throws IOException {
    if (!Files.isRegularFile(path)) return false;
    try (InputStream in = Files.newInputStream(path)) {
      return new String(in.readNBytes(MAGIC.length()), StandardCharsets.UTF_8).equals(MAGIC);
    }
  }

  @Override
  public Network read(Path file, Path architecture) throws IOException {
    JsonObject document = Json.read(file);
    try {
      Toy toy =
          new Toy(
              new Mlp(List.of(new Gson().fromJson(document.get("toy"), Mlp.Layer[].class))),
              List.of(file));
      toy.mlp().output(new DMatrixRMaj(1, toy.layers().get(0).inputs()));
      for (Mlp.Layer layer : toy.mlp().layers()) {
        if (layer.weights().data.length != layer.weights().getNumElements()
            || (layer.bias() != null && layer.bias().length != layer.weights().numRows))
          throw new IllegalArgumentException();
      }
      return toy;
    } catch (RuntimeException e) {
      throw new InputException(file + " is damaged. Save it again.", e);
    }
  }

  private record Toy(Mlp mlp, List<Path> files) implements Network {
    @Override
    public ModelReader reader() {
      return new ToyFormat();
    }

    @Override
    public String extension() {
      return "toy";
    }

    @Override
    public boolean concurrent() {
      return true;
    }

    @Override
    public List<Input> inputs() {
      return List.of(Input.of("x", ElementType.FLOAT64, mlp.inputs()));
    }

    @Override
    public List<Output> outputs() {
      return List.of(new Output("y", null));
    }

    @Override
    public ActivationPropagator evaluator() {
      return batch -> List.of(tensor(mlp.output(matrix(batch))));
    }

    @Override
    public List<DenseLayer> layers() {
      return IntStream.range(0, mlp.layers().size())
          .mapToObj(
              i -> {
                Mlp.Layer layer = mlp.layers().get(i);
                List<String> next =
                    mlp.layers().stream().skip(i + 1).limit(1).map(Mlp.Layer::name).toList();
                return DenseLayer.named(
                        layer.name(), layer.weights().numCols, layer.weights().numRows)
                    .parameters(
                        layer.weights()::copy, layer.bias() == null ? null : layer.bias()::clone)
                    .activation(
                        layer.activation().equals("linear")
                            ? List.of()
                            : List.of(layer.activation()))
                    .hidden(!next.isEmpty())
                    .next(next, true)
                    .obstacle(layer.name().contains("*") ? DenseLayer.FIXED_MAP : null)
                    .build();
              })
          .toList();
    }

    @Override
    public ActivationPropagator signals(List<Probe> probes, int threads) {
      return batch ->
          probes.stream()
              .map(
                  probe -> {
                    int index =
                        mlp.layers().stream().map(Mlp.Layer::name).toList().indexOf(probe.layer());
                    Mlp.Layer layer =
                        probe.weights() == null
                            ? mlp.layers().get(index)
                            : mlp.layers().get(index).with(probe.weights());
                    DMatrixRMaj x = mlp.input(index, matrix(batch));
                    return tensor(
                        probe.point() == Probe.Point.INPUT
                            ? x
                            : probe.point() == Probe.Point.PRE ? layer.pre(x) : layer.post(x));
                  })
              .toList();
    }

    @Override
    public Optional<Trials> trials(List<String> names, List<Batch> batches, int threads) {
      return trials(names, batches, Toy::evaluator);
    }

    @Override
    public Optional<Trials> trials(
        List<String> names, String read, List<Batch> batches, int threads) {
      return trials(
          names, batches, toy -> toy.signals(List.of(new Probe(read, Probe.Point.PRE)), threads));
    }

    @Override
    public ModelWriter writer(ExportOptions options) {
      return options.kind() == ExportOptions.Kind.REDUCED
          ? writer()
          : Network.super.writer(options);
    }

    private Optional<Trials> trials(
        List<String> names, List<Batch> batches, Function<Toy, ActivationPropagator> reading) {
      return Optional.of(
          changes -> {
            Mlp changed = mlp;
            for (int i = 0; i < names.size(); i++) {
              int index = mlp.layers().stream().map(Mlp.Layer::name).toList().indexOf(names.get(i));
              Mlp.Layer layer = mlp.layers().get(index);
              double[] bias = changes.get(i).shift().clone();
              for (int j = 0; layer.bias() != null && j < bias.length; j++)
                bias[j] += layer.bias()[j];
              changed =
                  changed.with(
                      index,
                      new Mlp.Layer(
                          layer.name(), changes.get(i).weights(), bias, layer.activation()));
            }
            return batches.stream().map(reading.apply(new Toy(changed, files))::run).toList();
          });
    }

    @Override
    public ModelWriter writer() {
      return (edits, provenance, file) -> {
        List<Mlp.Layer> layers = new ArrayList<>();
        Map<String, String> names = new HashMap<>();
        for (Mlp.Layer layer : mlp.layers()) {
          Edit edit =
              edits.stream()
                  .filter(e -> e.layer().equals(layer.name()))
                  .findFirst()
                  .orElse(new Edit(layer.name(), layer.weights(), layer.bias(), null, null, null));
          if (edit.before() != null)
            layers.add(
                new Mlp.Layer(
                    layer.name() + "*in" + mlp.layers().size(), edit.before(), null, "linear"));
          layers.add(
              new Mlp.Layer(
                  layer.name(),
                  edit.weights(),
                  edit.bias(),
                  edit.after() == null ? layer.activation() : "linear"));
          if (edit.after() != null)
            layers.add(
                new Mlp.Layer(
                    layer.name() + "*out" + mlp.layers().size(),
                    edit.after(),
                    null,
                    layer.activation()));
          names.put(layer.name(), layer.name());
        }
        write(new Mlp(layers), file);
        return new ModelWriter.Written(names, names, List.of());
      };
    }

    private DMatrixRMaj matrix(Batch batch) {
      return DMatrixRMaj.wrap(batch.rows(), mlp.inputs(), batch.inputs().get(0).toDoubles());
    }

    private static Tensor tensor(DMatrixRMaj matrix) {
      return Tensor.of(matrix.data, matrix.numRows, matrix.numCols);
    }
  }
}
