package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonArray;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/**
 * Keras loads weights by position in model.layers, and orders a Functional model's layers itself:
 * by falling distance from the outputs, then by when a depth-first walk from the outputs meets
 * them. Inserting a layer in one branch can therefore move layers of another.
 */
final class LayerOrder {
  private LayerOrder() {}

  static void sort(KerasModel model) {
    Map<KerasLayer, List<InboundNode>> calls = model.calls();
    Function<JsonArray, KerasModel.Use> resolver = model.resolver();
    Function<KerasModel.Use, List<KerasModel.Use>> parents =
        use ->
            requireNonNull(calls.get(use.layer())).stream()
                .skip(use.call())
                .limit(1)
                .flatMap(call -> call.ordered().stream())
                .map(resolver)
                .toList();
    Map<KerasLayer, Integer> met = new HashMap<>();
    Set<KerasModel.Use> seen = new HashSet<>();
    Deque<KerasModel.Use> finished = new ArrayDeque<>();
    Deque<KerasModel.Use> path = new ArrayDeque<>();
    Deque<Iterator<KerasModel.Use>> pending =
        new ArrayDeque<>(List.of(model.ends("output_layers").stream().map(resolver).iterator()));
    while (!pending.isEmpty()) {
      if (!pending.getFirst().hasNext()) {
        pending.pop();
        if (!path.isEmpty()) finished.push(path.pop());
        continue;
      }
      KerasModel.Use use = pending.getFirst().next();
      if (!seen.add(use)) continue;
      met.putIfAbsent(use.layer(), met.size());
      path.push(use);
      pending.push(parents.apply(use).iterator());
    }
    Map<KerasModel.Use, Integer> useDepth = new HashMap<>();
    Map<KerasLayer, Integer> depth = new HashMap<>();
    for (KerasModel.Use use : finished) {
      int own = depth.merge(use.layer(), useDepth.getOrDefault(use, 0), Math::max);
      parents.apply(use).forEach(parent -> useDepth.merge(parent, own + 1, Math::max));
    }
    // Layers that lead to no output, such as those of an added loss, stay last and in their order.
    model.layers.sort(
        Comparator.comparing((KerasLayer layer) -> -depth.getOrDefault(layer, -1))
            .thenComparing(layer -> met.getOrDefault(layer, 0)));
  }
}
