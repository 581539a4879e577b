package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.keras.internal.hdf5.H5Value;
import org.descrambler.spi.Edit;
import org.descrambler.support.StateMapping;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/**
 * An optimiser's saved variables, each with the weight that it belongs to. Keras stores them by
 * position: after a few scalars come blocks, which each have so many arrays for every trainable
 * weight in turn. How many depends on the optimiser and the version, so the shapes must show it,
 * and in only one way.
 */
final class OptimiserState {
  private static final String NAMED = "optimizer_weights";
  private static final String NUMBERED = "optimizer";
  private static final int MOST_ARRAYS = 4;

  /** A saved variable, and its name in a .h5 file. */
  private record Variable(String name, H5Value.Numbers value) {}

  /** A trainable weight: its layer, and its place among the layer's. */
  private record Weight(KerasLayer layer, int index) {
    H5Value.Numbers value() {
      return layer.values().get(index);
    }
  }

  /** Some scalars; or the arrays of each weight. */
  private record Block(List<Variable> scalars, Map<Weight, List<Variable>> arrays) {
    int each() {
      return arrays.values().stream().mapToInt(List::size).findAny().orElse(0);
    }
  }

  private final List<Block> blocks;

  /** The paths of the layers before any was renamed. */
  private final Map<KerasLayer, String> paths;

  private final Map<Weight, H5Value.Numbers> originals = new HashMap<>();
  private final OptimiserKind kind;

  private OptimiserState(List<Block> blocks, KerasModel model, OptimiserKind kind) {
    this.blocks = blocks;
    this.kind = kind;
    for (Block block : blocks)
      block.arrays().keySet().forEach(weight -> originals.put(weight, weight.value()));
    paths = model.leaves().collect(Collectors.toMap(layer -> layer, KerasLayer::path));
  }

  static boolean isIn(H5Node tree) {
    return Stream.of(NAMED, NUMBERED)
        .map(tree.children::get)
        .anyMatch(state -> state != null && !state.children.isEmpty());
  }

  static void remove(H5Node tree) {
    tree.children.keySet().removeAll(List.of(NAMED, NUMBERED));
  }

  /** Whether it is stored as in a .h5 file. */
  static boolean isNamed(H5Node tree) {
    return tree.find(NAMED).isPresent();
  }

  /** Empty if the tree has none, or one that is not fully understood. */
  static Optional<OptimiserState> read(KerasModel model, H5Node tree, OptimiserKind kind) {
    List<Variable> variables = variables(tree);
    if (!variables.isEmpty() && variables.stream().allMatch(own -> own.value().shape().length == 0))
      return Optional.of(new OptimiserState(List.of(new Block(variables, Map.of())), model, kind));
    List<Weight> weights = trainable(model).toList();
    if (variables.isEmpty()
        || weights.isEmpty()
        || model
            .leaves()
            .anyMatch(layer -> layer.expectedWeights().orElse(0) != layer.weights.size()))
      return Optional.empty();
    List<List<Block>> readings = readings(variables, weights);
    return readings.size() == 1
        ? Optional.of(new OptimiserState(readings.get(0), model, kind))
        : Optional.empty();
  }

  /** None if the optimiser wraps another, or holds anything but numbers. */
  private static List<Variable> variables(H5Node tree) {
    H5Node group =
        tree.find(NAMED)
            .or(
                () ->
                    tree.find(NUMBERED)
                        .filter(own -> own.children.size() == 1)
                        .flatMap(own -> own.find("vars")))
            .orElseGet(H5Node::new);
    List<String> names =
        isNamed(tree)
            ? group.names("weight_names")
            : IntStream.range(0, group.children.size()).mapToObj(Integer::toString).toList();
    List<Variable> variables = new ArrayList<>();
    for (String name : names) {
      if (!(group.find(name).map(node -> node.value).orElse(null)
          instanceof H5Value.Numbers numbers)) return List.of();
      variables.add(new Variable(name, numbers));
    }
    return variables;
  }

  private static Stream<Weight> trainable(KerasModel model) {
    return model.layers.stream()
        .filter(layer -> layer.config().flag("trainable", true))
        .flatMap(
            layer ->
                layer.nested != null
                    ? trainable(layer.nested)
                    : IntStream.range(0, layer.trainableWeights())
                        .mapToObj(index -> new Weight(layer, index)));
  }

  /** Every way to read some variables as blocks. */
  private static List<List<Block>> readings(List<Variable> variables, List<Weight> weights) {
    if (variables.isEmpty()) return List.of(List.of());
    List<List<Block>> readings = new ArrayList<>();
    for (int each = 0; each <= MOST_ARRAYS; each++) {
      Optional<Block> block = firstBlock(variables, weights, each);
      if (block.isEmpty()) continue;
      for (List<Block> rest :
          readings(
              variables.subList(Math.max(1, each * weights.size()), variables.size()), weights))
        readings.add(Stream.concat(block.stream(), rest.stream()).toList());
    }
    return readings;
  }

  /** One with so many arrays for each weight, or for 0 a scalar, if the variables start so. */
  private static Optional<Block> firstBlock(
      List<Variable> variables, List<Weight> weights, int each) {
    if (each == 0)
      return Optional.of(new Block(variables.subList(0, 1), Map.of()))
          .filter(any -> variables.get(0).value().shape().length == 0);
    if (each * weights.size() > variables.size()) return Optional.empty();
    Map<Weight, List<Variable>> arrays = new HashMap<>();
    for (int i = 0; i < weights.size(); i++) {
      long[] shape = weights.get(i).value().shape();
      List<Variable> own = variables.subList(each * i, each * (i + 1));
      if (own.stream().anyMatch(array -> !Arrays.equals(array.value().shape(), shape)))
        return Optional.empty();
      arrays.put(weights.get(i), own);
    }
    return Optional.of(new Block(List.of(), arrays));
  }

  /** How many arrays each weight has. */
  private int arrays() {
    return blocks.stream().mapToInt(Block::each).sum();
  }

  /** Any arrays can be reordered, but only those of a known meaning can be rotated. */
  boolean survives(StateMapping mapping) {
    return arrays() == 0 || !mapping.rotates() || kind.roles(arrays()).isPresent();
  }

  /** Stores it again for the edited model, whose layers may have moved or been frozen. */
  void write(KerasModel model, H5Node tree, List<Edit> edits, Map<String, DenseCalls> dense) {
    StateMapping mapping = mapping(edits, dense);
    Map<String, Edit> reordered = new HashMap<>();
    for (Edit edit : edits)
      if (edit.order() != null)
        requireNonNull(dense.get(edit.layer()))
            .chain()
            .forEach(step -> reordered.put(step.path(), edit));
    Set<String> edited = edits.stream().map(Edit::layer).collect(Collectors.toSet());
    List<OptimiserKind.Role> roles =
        kind.roles(arrays()).orElse(Collections.nCopies(arrays(), OptimiserKind.Role.SIGNED));

    List<Variable> variables = new ArrayList<>();
    int passed = 0;
    for (Block block : blocks) {
      variables.addAll(block.scalars());
      for (Weight weight : trainable(model).filter(block.arrays()::containsKey).toList()) {
        String path = requireNonNull(paths.get(weight.layer()));
        for (int i = 0; i < block.each(); i++) {
          Variable array = requireNonNull(block.arrays().get(weight)).get(i);
          H5Value.Numbers value = array.value();
          if (reordered.containsKey(path))
            value = KerasEditor.reordered(value, reordered.get(path));
          if (edited.contains(path)) value = carried(value, weight, roles.get(passed + i), mapping);
          variables.add(new Variable(array.name(), value));
        }
      }
      passed += block.each();
    }
    store(variables, tree);
  }

  static StateMapping mapping(List<Edit> edits, Map<String, DenseCalls> dense) {
    return new StateMapping(edits, name -> requireNonNull(dense.get(name)).described());
  }

  /**
   * Other values of a weight are mapped as differences from it. So where the rotation is folded
   * away, they become the new weight, and not 0.
   */
  private H5Value.Numbers carried(
      H5Value.Numbers array, Weight weight, OptimiserKind.Role role, StateMapping mapping) {
    String layer = requireNonNull(paths.get(weight.layer()));
    double[] values = array.values().clone();
    if (role == OptimiserKind.Role.CENTRE && mapping.rotates(layer)) Arrays.fill(values, 0);
    boolean relative = role == OptimiserKind.Role.WEIGHTS && mapping.rotates(layer);
    double[] before = requireNonNull(originals.get(weight)).values();
    for (int i = 0; relative && i < values.length; i++) values[i] -= before[i];
    double[] turned =
        mapped(mapping, layer, array.shape(), values, role != OptimiserKind.Role.SQUARED);
    double[] after = weight.value().values();
    for (int i = 0; relative && i < turned.length; i++) turned[i] += after[i];
    return H5Value.Numbers.of(array.type(), array.shape(), turned);
  }

  private static double[] mapped(
      StateMapping mapping, String layer, long[] shape, double[] values, boolean signed) {
    if (shape.length == 1) return mapping.bias(layer, values, signed);
    DMatrixRMaj stored =
        DMatrixRMaj.wrap((int) shape[shape.length - 2], (int) shape[shape.length - 1], values);
    return CommonOps_DDRM.transpose(
            mapping.weights(layer, CommonOps_DDRM.transpose(stored, null), signed), null)
        .data;
  }

  private static void store(List<Variable> variables, H5Node tree) {
    boolean named = isNamed(tree);
    H5Node group = tree.make(named ? NAMED : NUMBERED + "/vars");
    group.children.clear();
    for (int i = 0; i < variables.size(); i++)
      group.make(named ? variables.get(i).name() : Integer.toString(i)).value =
          variables.get(i).value();
    if (named) group.setNames("weight_names", variables.stream().map(Variable::name).toList());
  }
}
