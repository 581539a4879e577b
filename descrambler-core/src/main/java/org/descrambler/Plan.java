package org.descrambler;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.descrambler.internal.solve.Method;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Network;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;

/**
 * The taps of a run, settled before any data is read.
 *
 * @param skipped hidden layers that the defaults pass over, with the reason
 */
record Plan(List<Site> sites, Map<Tap, String> skipped) {
  static Plan of(Network network, Settings settings) {
    List<DenseLayer> layers = network.layers();
    if (layers.isEmpty())
      throw new InputException(
          "The model has no dense layer, so there is nothing to descramble. Use a model with fully connected layers.");
    boolean chosen = !settings.layers.isEmpty() || !settings.taps.isEmpty();
    Set<Tap> wanted = new HashSet<>();
    settings.taps.forEach(tap -> wanted.add(new Tap(find(layers, tap.layer()).name(), tap.side())));
    if (wanted.isEmpty()) {
      for (DenseLayer layer :
          chosen ? settings.layers.stream().map(name -> find(layers, name)).toList() : layers) {
        if (!chosen
            && (!layer.hidden() || layer.obstacle().equals(Optional.of(DenseLayer.FIXED_MAP))))
          continue;
        for (Side side : settings.sides.isEmpty() ? Set.of(Side.PRE) : settings.sides)
          wanted.add(new Tap(layer.name(), side));
      }
    }
    List<Site> sites = new ArrayList<>();
    Map<Tap, String> skipped = new LinkedHashMap<>();
    for (int i = 0; i < layers.size(); i++) {
      DenseLayer layer = layers.get(i);
      for (Side side : Side.values()) {
        Tap tap = new Tap(layer.name(), side);
        if (!wanted.contains(tap)) continue;
        Site site =
            new Site(
                tap, i + 1, layer, layer.next().stream().map(name -> find(layers, name)).toList());
        obstacle(site, settings)
            .ifPresentOrElse(reason -> skipped.put(tap, reason), () -> sites.add(site));
      }
    }
    if (!skipped.isEmpty() && (chosen || sites.isEmpty())) {
      Map.Entry<Tap, String> first = skipped.entrySet().iterator().next();
      throw new InputException(
          (chosen ? "Layer \"" : "No layer can be descrambled. The first, \"")
              + first.getKey().layer()
              + (chosen ? "\" cannot be descrambled: " : "\", is skipped: ")
              + first.getValue()
              + ".");
    }
    if (sites.isEmpty()) {
      throw new InputException(
          "The model has no hidden dense layer. To descramble an output layer, name it with --layer: "
              + describe(layers)
              + ".");
    }
    return new Plan(sites, skipped);
  }

  private static Optional<String> obstacle(Site site, Settings settings) {
    DenseLayer layer = site.layer();
    if (layer.obstacle().isPresent()) return layer.obstacle();
    if (site.width() > Limits.WIDTH)
      return Optional.of(
          "it has "
              + site.width()
              + " neurons, past the limit of "
              + Limits.WIDTH
              + "; choose a narrower layer");
    if (settings.criterion.needs() != Criterion.Needs.WEIGHTS
        && layer.signalObstacle().isPresent()) {
      return Optional.of(
          layer.signalObstacle().get()
              + "; the criteria diagonal-sum and diagonal-norm need no signals, and work here");
    }
    if (!site.isPre() && site.next().isEmpty())
      return Optional.of(
          "no dense layer takes its activations directly, as a post tap needs; use --tap pre");
    if (settings.group == Group.PERMUTATION && !layer.exclusive()) {
      return Optional.of(
          "more than dense layers depend on the order of its neurons; use --group rotation");
    }
    return settings.criterion.obstacle(site.width());
  }

  /** A name wins over a number, since layers may have numerals for names. */
  private static DenseLayer find(List<DenseLayer> layers, String name) {
    for (DenseLayer layer : layers) if (layer.name().equals(name)) return layer;
    int number = name.matches("\\d{1,9}") ? Integer.parseInt(name) : 0;
    if (number >= 1 && number <= layers.size()) return layers.get(number - 1);
    throw new InputException(
        "The model has no dense layer \""
            + name
            + "\". Choose a name or number among: "
            + describe(layers)
            + ".");
  }

  private static String describe(List<DenseLayer> layers) {
    return IntStream.range(0, layers.size())
        .mapToObj(i -> (i + 1) + " " + layers.get(i).name())
        .collect(Collectors.joining(", "));
  }

  /** A low estimate of the heap at its peak: what every tap keeps, plus the largest solve. */
  long heapBytes(Settings settings) {
    long kept = 0;
    long solving = 0;
    for (Site site : sites) {
      long d = site.width();
      long gathered =
          settings.criterion.needs() == Criterion.Needs.WEIGHTS
              ? 0
              : site.gathersInput() ? site.columns() : d;
      kept +=
          d * d
              + d * site.columns() * (settings.control ? 4 : 3)
              + gathered * gathered * (settings.control ? 3 : 2);
      solving = Math.max(solving, d * d * (settings.method() == Method.CAYLEY ? 24 : 4));
    }
    return 8 * (kept + solving);
  }
}
