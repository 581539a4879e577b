package org.descrambler.cli;

import com.google.gson.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.descrambler.data.internal.LogEntry;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.Network;
import org.descrambler.support.Json;
import org.descrambler.support.Messages;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** descramble inspect. */
@Command(
    name = "inspect",
    description = "List a model's inputs and dense layers, and why any would be skipped.")
final class InspectCommand extends Subcommand {
  private static final int FORMAT = 1;
  private static final int MOST_CATEGORIES = 6;

  @Mixin private ModelArgument model = new ModelArgument();

  @Option(names = "--json", description = "Print JSON.")
  private boolean json;

  @Override
  public Integer call() {
    Network network = open(model).network();
    List<DenseLayer> layers = Messages.requireLayers(network);
    network.notes().forEach(terminal()::note);
    if (json) {
      terminal().print(Json.pretty(describe(network, layers)).strip());
      return 0;
    }
    terminal().print(network.reader().format() + " model");
    for (Input input : network.inputs()) {
      String name =
          input.key().equals(input.name())
              ? input.name()
              : "%s (layer %s)".formatted(input.key(), input.name());
      terminal()
          .print(
              Terminal.printable(
                  "Input %s: %s, %s".formatted(name, input.describeShape(), values(input))));
    }
    List<List<String>> rows =
        new ArrayList<>(List.of(List.of("#", "Layer", "Inputs", "Outputs", "Activation", "Taps")));
    for (DenseLayer layer : layers) {
      rows.add(
          List.of(
              Integer.toString(rows.size()),
              layer.name(),
              Integer.toString(layer.inputs()),
              Integer.toString(layer.outputs()),
              layer.activation(),
              skipped(layer, layers)
                  .map(reason -> "skipped: " + reason)
                  .orElse(String.join(", ", taps(layer)))));
    }
    terminal().table(rows);
    listOthers(network.otherLayers());
    terminal().explainTerms();
    return 0;
  }

  private void listOthers(Map<String, String> others) {
    if (others.isEmpty()) return;
    terminal()
        .print("These layers have weights too, but are not dense, and are never descrambled:");
    terminal()
        .table(
            others.entrySet().stream()
                .map(other -> List.of(other.getKey(), other.getValue()))
                .toList());
  }

  private static JsonObject describe(Network network, List<DenseLayer> layers) {
    List<Json.Members> inputs = new ArrayList<>();
    for (Input input : network.inputs())
      inputs.add(
          Json.with("name", input.name())
              .with("type", type(input))
              .with("shape", input.shape())
              .with("key", input.key())
              .with("columns", input.columns().stream().map(InspectCommand::describe).toList()));
    List<JsonObject> described = new ArrayList<>();
    layers.forEach(layer -> described.add(describe(described.size() + 1, layer, layers)));
    return Json.with("format", FORMAT)
        .with("modelFormat", network.reader().format())
        .with("inputs", inputs)
        .with("layers", described)
        .with(
            "otherLayers",
            network.otherLayers().entrySet().stream()
                .map(other -> Json.with("name", other.getKey()).with("kind", other.getValue()))
                .toList())
        .build();
  }

  private static JsonObject describe(int number, DenseLayer layer, List<DenseLayer> all) {
    return Json.with("number", number)
        .with("name", layer.name())
        .with("inputs", layer.inputs())
        .with("outputs", layer.outputs())
        .with("activation", layer.activation())
        .with("hidden", layer.hidden())
        .with("taps", taps(layer))
        .with("next", layer.next())
        .with("permutable", layer.obstacle().isEmpty() && layer.exclusive())
        .with("skipped", skipped(layer, all))
        .build();
  }

  private static List<String> taps(DenseLayer layer) {
    if (layer.obstacle().isPresent()) return List.of();
    return layer.next().isEmpty() ? List.of("pre") : List.of("pre", "post");
  }

  /** Why a run with default options passes the layer over. */
  private static Optional<String> skipped(DenseLayer layer, List<DenseLayer> all) {
    if (layer.obstacle().isPresent()) return layer.obstacle();
    if (layer.signalObstacle().isPresent())
      return Optional.of(layer.signalObstacle().get() + "; the diagonal criteria work");
    if (!layer.hidden())
      return Optional.of("an output layer; name it with --layer to descramble it");
    return DenseLayer.tappedByDefault(all).contains(layer)
        ? Optional.empty()
        : Optional.of("a 1x1 convolution; name it with --layer to descramble it");
  }

  private static Json.Members describe(InputColumn column) {
    return Json.with("categories", column.categories())
        .with("text", column.text())
        .with("closed", column.closed())
        .with("fill", Double.isNaN(column.fill()) ? null : column.fill());
  }

  /** Its type, and what it does with categories and empty cells. */
  private static String values(Input input) {
    List<String> parts = new ArrayList<>(List.of(input.isText() ? "text" : type(input)));
    InputColumn first = input.column(0);
    if (input.columns().size() == 1 && !first.categories().isEmpty())
      parts.add(
          "among "
              + LogEntry.list(
                  IntStream.range(0, first.categories().size())
                      .mapToObj(i -> first.label(first.value(i)))
                      .toList(),
                  MOST_CATEGORIES));
    else if (input.columns().stream().anyMatch(column -> !column.categories().isEmpty()))
      parts.add("with categories");
    if (input.columns().stream().anyMatch(column -> !Double.isNaN(column.fill())))
      parts.add("may be empty");
    return String.join(", ", parts);
  }

  private static String type(Input input) {
    return input.type().name().toLowerCase(Locale.ROOT);
  }
}
