package org.descrambler.internal.rewrite;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.descrambler.Group;
import org.descrambler.internal.algebra.Backends;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Site;
import org.descrambler.internal.solve.Solved;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.Edit;
import org.descrambler.spi.LinearAlgebra;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tap;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** Writes a model with P⁻¹P inserted at each tap. */
public final class Rewrite {
  /** A rotation on one side of a layer; if folded, the neighbouring layers undo it. */
  private record Turn(DMatrixRMaj p, boolean folded) {}

  /**
   * A written model.
   *
   * @param signals for each tap, the tensor or layer that holds the descrambled signal
   */
  public record Rewritten(
      Path model, Map<Tap, String> signals, List<String> notes, List<Edited> edited) {}

  /**
   * An edited layer.
   *
   * @param written what the adapter calls its Wx + b in the export
   * @param turn the rotation of that signal, if it has one
   * @param undone whether a fixed map after it undoes that
   */
  public record Edited(String layer, String written, @Nullable DMatrixRMaj turn, boolean undone) {}

  private Rewrite() {}

  /** Writes the model into the folder, with the provenance embedded. */
  public static Rewritten write(Job job, List<Solved> taps, String provenance, Path folder)
      throws IOException {
    job.settings().monitor.step("Writing the model", 0, -1);
    Network network = job.network();
    Path model = folder.resolve(fileName(network));
    Map<String, Turn> outputs = new HashMap<>();
    List<Edit> edits = edits(network, taps, job.settings().group, outputs);
    ModelWriter.Written written = network.writer().write(edits, provenance, model);
    List<Edited> edited = new ArrayList<>();
    for (Edit edit : edits) {
      Turn out = outputs.get(edit.layer());
      edited.add(
          new Edited(
              edit.layer(),
              written.outputs().getOrDefault(edit.layer(), edit.layer()),
              out == null ? null : out.p(),
              edit.after() != null));
    }
    Map<Tap, String> signals = new LinkedHashMap<>();
    for (Site site : job.plan().sites()) {
      String signal =
          site.isPre()
              ? written.outputs().get(site.layer().name())
              : written.inputs().get(site.next().get(0).name());
      signals.put(site.tap(), requireNonNull(signal));
    }
    return new Rewritten(
        model, Collections.unmodifiableMap(signals), List.copyOf(written.notes()), edited);
  }

  /** {@code <stem>.descrambled.<ext>}, keeping the ending that the model's file has. */
  private static String fileName(Network network) {
    if (network.files().isEmpty()) return "model.descrambled." + network.extension();
    String name = Names.of(network.files().get(0));
    int dot =
        name.endsWith("." + network.extension())
            ? name.length() - network.extension().length() - 1
            : lastDot(network.files().get(0));
    return dot <= 0
        ? name + ".descrambled." + network.extension()
        : name.substring(0, dot) + ".descrambled" + name.substring(dot);
  }

  /**
   * P does not commute with a nonlinearity, so it is undone by a fixed map beside the layer. Where
   * nothing nonlinear lies between dense layers, or P only reorders, both halves fold into weights.
   *
   * @param outputs receives the turn of each layer's own signal
   */
  private static List<Edit> edits(
      Network network, List<Solved> taps, Group group, Map<String, Turn> outputs) {
    Map<String, Turn> inputs = new HashMap<>();
    for (Solved tap : taps) {
      DenseLayer layer = tap.site().layer();
      boolean alone =
          taps.stream().filter(other -> other.tap().layer().equals(layer.name())).count() == 1;
      Turn turn =
          new Turn(
              tap.p(),
              alone && layer.exclusive() && (layer.linear() || group == Group.PERMUTATION));
      if (turn.folded() || tap.site().isPre()) outputs.put(layer.name(), turn);
      if (turn.folded() || !tap.site().isPre())
        layer.next().forEach(next -> inputs.put(next, turn));
    }
    return network.layers().stream()
        .filter(layer -> outputs.containsKey(layer.name()) || inputs.containsKey(layer.name()))
        .map(layer -> edit(layer, inputs.get(layer.name()), outputs.get(layer.name())))
        .toList();
  }

  /** W ← P_out W P_inᵀ and b ← P_out b. */
  private static Edit edit(DenseLayer layer, @Nullable Turn in, @Nullable Turn out) {
    LinearAlgebra algebra = Backends.algebra();
    DMatrixRMaj weights = layer.weights();
    double[] bias = layer.bias();
    if (in != null) weights = algebra.multiply(weights, false, in.p(), true);
    if (out != null) {
      weights = algebra.multiply(out.p(), weights);
      if (bias != null) bias = algebra.multiply(out.p(), Matrices.column(bias)).data;
    }
    return new Edit(
        layer.name(),
        weights,
        bias,
        in == null || in.folded() ? null : in.p(),
        out == null || out.folded() ? null : Matrices.transpose(out.p()),
        out != null && out.folded() && !layer.linear()
            ? Matrices.asOrder(out.p()).orElseThrow()
            : null);
  }

  /** A folder's name has no ending. */
  private static int lastDot(Path model) {
    return Files.isDirectory(model) ? -1 : Names.of(model).lastIndexOf('.');
  }
}
