package org.descrambler.internal.export;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.Cost;
import org.descrambler.Group;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.MemoryPlan;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.solve.SolvedTap;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tap;
import org.descrambler.support.Messages;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Writes a model with P⁻¹P inserted at each tap. */
public final class ModelRewriter {
  /** A rotation on one side of a layer; if folded, the neighbouring layers undo it. */
  private record Turn(TapSite site, SolvedTap tap, boolean folded) {
    DMatrixRMaj p() {
      return tap.p();
    }
  }

  /**
   * A written model.
   *
   * @param signals for each tap, the tensor or layer that holds the descrambled signal
   */
  record Rewritten(Path model, Map<Tap, String> signals, List<String> notes, List<Edited> edited) {}

  /**
   * An edited layer.
   *
   * @param turn the P of its Wx + b, if it has one
   * @param undone whether a fixed map after it undoes that
   */
  record Edited(String layer, @Nullable Supplier<DMatrixRMaj> turn, boolean undone) {}

  private ModelRewriter() {}

  /** Writes the model into the folder, with the provenance embedded. */
  static Rewritten write(Job job, List<SolvedTap> taps, String provenance, Path folder)
      throws IOException {
    job.settings().monitor.step("Writing the model", 0, -1);
    Network network = job.network();
    Path model = folder.resolve(fileName(network, "descrambled"));
    Turns turns = Turns.of(taps, job);
    List<DenseLayer> changed = turns.changed(network);
    ModelWriter.Written written =
        network.writer(job.exportOptions()).write(edits(job, turns), provenance, model);
    List<Edited> edited = new ArrayList<>();
    for (DenseLayer layer : changed) {
      Turn out = turns.outputs().get(layer.name());
      edited.add(
          new Edited(layer.name(), out == null ? null : out::p, out != null && !out.folded()));
    }
    Map<Tap, String> signals = new LinkedHashMap<>();
    for (TapSite site : job.plan().sites()) {
      String signal =
          site.isPre()
              ? written.outputs().get(site.layer().name())
              : written.inputs().get(site.next().get(0).name());
      signals.put(site.tap(), requireNonNull(signal));
    }
    return new Rewritten(
        model,
        Collections.unmodifiableMap(signals),
        Stream.concat(written.notes().stream(), turns.notes(network).stream()).toList(),
        edited);
  }

  /** Those of an export's notes that can be told without writing it. */
  public static List<String> notes(Job job, List<SolvedTap> taps) {
    Turns turns = Turns.of(taps, job);
    return Stream.concat(
            job.network().writer(job.exportOptions()).notes(edits(job, turns)).stream(),
            turns.notes(job.network()).stream())
        .toList();
  }

  /** Each edit is made as the writer comes to it, since all together may not fit in the heap. */
  private static List<Edit> edits(Job job, Turns turns) {
    List<Supplier<Edit>> made =
        turns.changed(job.network()).stream()
            .map(
                layer ->
                    job.store()
                        .memo(
                            () ->
                                edit(
                                    layer,
                                    turns.inputs().get(layer.name()),
                                    turns.outputs().get(layer.name()))))
            .toList();
    return new AbstractList<>() {
      @Override
      public Edit get(int index) {
        return made.get(index).get();
      }

      @Override
      public int size() {
        return made.size();
      }
    };
  }

  /** {@code <stem>.<kind>.<ext>}, keeping the ending that the model's file has. */
  static String fileName(Network network, String kind) {
    if (network.files().isEmpty()) return "model." + kind + "." + network.extension();
    String name = Names.of(network.files().get(0));
    int dot =
        name.endsWith("." + network.extension())
            ? name.length() - network.extension().length() - 1
            : lastDot(network.files().get(0));
    return dot <= 0
        ? name + "." + kind + "." + network.extension()
        : name.substring(0, dot) + "." + kind + name.substring(dot);
  }

  /**
   * P does not commute with a nonlinearity, so it is undone by a fixed map beside the layer. Where
   * nothing nonlinear lies between dense layers, or P only reorders, both halves fold into weights,
   * unless names must keep their meaning.
   *
   * @param inputs by layer, the turn of what it reads
   * @param outputs the turn of its own signal
   */
  private record Turns(Map<String, Turn> inputs, Map<String, Turn> outputs) {
    static Turns of(List<SolvedTap> taps, Job job) {
      Map<String, Turn> inputs = new HashMap<>();
      Map<String, Turn> outputs = new HashMap<>();
      for (SolvedTap tap : taps) {
        TapSite site = job.plan().site(tap.tap());
        DenseLayer layer = site.layer();
        boolean alone =
            taps.stream().filter(other -> other.tap().layer().equals(layer.name())).count() == 1;
        Turn turn =
            new Turn(
                site,
                tap,
                alone
                    && !job.settings().keepsNames()
                    && layer.exclusive()
                    && (layer.linear() || job.settings().group == Group.PERMUTATION));
        if (turn.folded() || site.isPre()) outputs.put(layer.name(), turn);
        if (turn.folded() || !site.isPre()) layer.next().forEach(next -> inputs.put(next, turn));
      }
      return new Turns(inputs, outputs);
    }

    List<DenseLayer> changed(Network network) {
      return network.layers().stream()
          .filter(layer -> outputs.containsKey(layer.name()) || inputs.containsKey(layer.name()))
          .toList();
    }

    /** No layer is left to give what a folded one gave. */
    List<String> notes(Network network) {
      return Messages.renamed(
          network.layers().stream()
              .map(DenseLayer::name)
              .filter(name -> outputs.containsKey(name) && outputs.get(name).folded())
              .toList());
    }
  }

  /** What an export with these taps costs. */
  public static Cost cost(Job job, List<SolvedTap> taps) {
    Turns turns = Turns.of(taps, job);
    long added =
        Stream.concat(turns.inputs().values().stream(), turns.outputs().values().stream())
            .filter(turn -> !turn.folded())
            .mapToLong(turn -> (long) turn.site().width() * turn.site().width())
            .sum();
    return cost(job.network(), added);
  }

  static Cost cost(Network network, long added) {
    long weights = MemoryPlan.denseWeights(network);
    long biases =
        network.layers().stream()
            .filter(layer -> layer.obstacle().isEmpty() && layer.bias() != null)
            .mapToLong(DenseLayer::outputs)
            .sum();
    return new Cost(weights + biases, weights, added);
  }

  /** W ← P_out W P_in⁻¹ and b ← P_out b. */
  private static Edit edit(DenseLayer layer, @Nullable Turn in, @Nullable Turn out) {
    // Solving has made P W already.
    DMatrixRMaj weights =
        out != null && out.site().isPre()
            ? out.tap().weights().descrambled().get().copy()
            : layer.weights();
    double[] bias = layer.bias();
    if (in != null) weights = Matrices.timesTranspose(weights, in.tap().dual());
    if (out != null) {
      if (!out.site().isPre()) weights = Matrices.times(out.p(), weights);
      if (bias != null) bias = Matrices.times(out.p(), Matrices.column(bias)).data;
    }
    return new Edit(
        layer.name(),
        weights,
        bias,
        in == null || in.folded() ? null : in.p(),
        out == null || out.folded() ? null : Matrices.transpose(out.tap().dual()),
        out != null && out.folded() ? Matrices.asOrder(out.p()).orElse(null) : null);
  }

  /** A folder's name has no ending. */
  private static int lastDot(Path model) {
    return Files.isDirectory(model) ? -1 : Names.of(model).lastIndexOf('.');
  }
}
