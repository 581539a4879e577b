package org.descrambler.internal.plan;

import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Group;
import org.descrambler.data.internal.Flags;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Network;
import org.descrambler.spi.Side;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tap;
import org.descrambler.support.Messages;

/**
 * The taps of a run, settled before any data is read.
 *
 * @param skipped hidden layers that the defaults pass over, with the reason
 */
public record Plan(List<TapSite> sites, Map<Tap, String> skipped) {
  /**
   * It has no taps only if none can be made, and what the model uses is all that the run must give.
   */
  public static Plan of(Network network, Settings settings) {
    if (settings.noTaps) return new Plan(List.of(), Map.of());
    boolean mayBeEmpty =
        settings.needsNoExport()
            && !(network.answers().isEmpty() && network.integerAnswers().isEmpty());
    List<DenseLayer> layers = mayBeEmpty ? network.layers() : Messages.requireLayers(network);
    Set<Tap> wanted = wanted(layers, settings);
    List<TapSite> sites = new ArrayList<>();
    Map<Tap, Spelling> skipped = new LinkedHashMap<>();
    for (int i = 0; i < layers.size(); i++) {
      DenseLayer layer = layers.get(i);
      for (Side side : Side.values()) {
        Tap tap = new Tap(layer.name(), side);
        if (!wanted.contains(tap)) continue;
        List<DenseLayer> next = layer.next().stream().map(name -> find(layers, name)).toList();
        TapSite site = new TapSite(tap, i + 1, layer, next);
        obstacle(site, settings)
            .ifPresentOrElse(reason -> skipped.put(tap, reason), () -> sites.add(site));
      }
    }
    if (!skipped.isEmpty() && !mayBeEmpty && (settings.namesLayers() || sites.isEmpty())) {
      Map.Entry<Tap, Spelling> first = skipped.entrySet().iterator().next();
      String refusal =
          settings.namesLayers()
              ? "Layer \"%s\" cannot be descrambled: %s."
              : "No layer can be descrambled. The first, \"%s\", is skipped: %s.";
      throw new InputException(refusal, first.getKey().layer(), first.getValue());
    }
    if (sites.isEmpty() && !mayBeEmpty) throw nothingHidden(layers);
    Map<Tap, String> reasons = new LinkedHashMap<>();
    skipped.forEach((tap, reason) -> reasons.put(tap, reason.commandLine()));
    return new Plan(sites, Collections.unmodifiableMap(reasons));
  }

  private static Set<Tap> wanted(List<DenseLayer> layers, Settings settings) {
    if (!settings.taps.isEmpty())
      return settings.taps.stream()
          .map(tap -> new Tap(find(layers, tap.layer()).name(), tap.side()))
          .collect(Collectors.toSet());
    Stream<DenseLayer> chosen =
        settings.layers.isEmpty()
            ? byDefault(layers, settings).stream()
            : settings.layers.stream().map(name -> find(layers, name));
    Set<Side> sides = settings.sides.isEmpty() ? Set.of(Side.PRE) : settings.sides;
    return chosen
        .flatMap(layer -> sides.stream().map(side -> new Tap(layer.name(), side)))
        .collect(Collectors.toSet());
  }

  /** What a model uses can be told without a hidden layer, and the output layer then shows how. */
  private static List<DenseLayer> byDefault(List<DenseLayer> layers, Settings settings) {
    List<DenseLayer> hidden = DenseLayer.tappedByDefault(layers);
    return hidden.isEmpty() && settings.uses
        ? layers.stream().filter(layer -> layer.obstacle().isEmpty()).toList()
        : hidden;
  }

  private static InputException nothingHidden(List<DenseLayer> layers) {
    if (layers.stream().allMatch(layer -> layer.obstacle().isPresent()))
      return new InputException(
          "No layer can be descrambled. The first, \"%s\", is skipped: %s.",
          layers.get(0).name(), layers.get(0).obstacle().orElseThrow());
    return new InputException(
        "The model has no hidden dense layer. To descramble an output layer, name it with %s: %s.",
        Flags.LAYER, describe(layers, layer -> layer.obstacle().isEmpty()));
  }

  /** Why it has no taps, in a sentence. */
  public Optional<String> whyEmpty(Network network) {
    if (!sites.isEmpty()) return Optional.empty();
    if (network.layers().isEmpty())
      return Optional.of("Nothing was descrambled, since the model has no dense layer.");
    DenseLayer layer = network.layers().get(0);
    Optional<Map.Entry<Tap, String>> first = skipped.entrySet().stream().findFirst();
    if (first.isEmpty() && layer.obstacle().isEmpty())
      return Optional.of("No layer was chosen to be descrambled.");
    return Optional.of(
        "Nothing was descrambled. Layer \"%s\" is skipped: %s."
            .formatted(
                first.map(each -> each.getKey().layer()).orElse(layer.name()),
                first.map(Map.Entry::getValue).or(layer::obstacle).orElseThrow()));
  }

  public List<Tap> taps() {
    return sites.stream().map(TapSite::tap).toList();
  }

  /** The site of one of its taps. */
  public TapSite site(Tap tap) {
    return sites.stream().filter(site -> site.tap().equals(tap)).findFirst().orElseThrow();
  }

  private static Optional<Spelling> obstacle(TapSite site, Settings settings) {
    DenseLayer layer = site.layer();
    if (layer.obstacle().isPresent()) return because("%s", layer.obstacle().get());
    if (site.width() > Limits.WIDTH)
      return because(
          "it has %s neurons, past the limit of %s; choose a narrower layer",
          site.width(), Limits.WIDTH);
    if (settings.needsData() && layer.signalObstacle().isPresent())
      return because(
          "%s; the criteria diagonal-sum and diagonal-norm need no signals, and work here",
          layer.signalObstacle().get());
    if (!site.isPre() && site.next().isEmpty())
      return because(
          "no dense layer takes its activations directly, so they cannot be rotated; use %s",
          Flags.choice("tap", Side.PRE));
    if (settings.group == Group.PERMUTATION && !layer.exclusive())
      return because(
          "more than dense layers depend on the order of its neurons; use %s",
          Flags.choice("group", Group.ROTATION));
    return settings.criterion.obstacle(site.width()).flatMap(reason -> because("%s", reason));
  }

  private static Optional<Spelling> because(String reason, Object... arguments) {
    return Optional.of(Spelling.of(reason, arguments));
  }

  /** A name wins over a number, since layers may have numerals for names. */
  private static DenseLayer find(List<DenseLayer> layers, String name) {
    for (DenseLayer layer : layers) if (layer.name().equals(name)) return layer;
    int number = name.matches("\\d{1,9}") ? Integer.parseInt(name) : 0;
    if (number >= 1 && number <= layers.size()) return layers.get(number - 1);
    throw new InputException(
        "The model has no dense layer \"%s\". Choose a name or number among: %s.",
        name, describe(layers, layer -> true));
  }

  private static String describe(List<DenseLayer> layers, Predicate<DenseLayer> listed) {
    return IntStream.range(0, layers.size())
        .filter(i -> listed.test(layers.get(i)))
        .mapToObj(i -> (i + 1) + " " + layers.get(i).name())
        .collect(Collectors.joining(", "));
  }
}
