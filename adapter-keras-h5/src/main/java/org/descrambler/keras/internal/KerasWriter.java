package org.descrambler.keras.internal;

import static java.util.Objects.requireNonNull;

import com.google.gson.JsonObject;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.descrambler.keras.internal.hdf5.H5Node;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ExportOptions;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Probe;
import org.descrambler.support.Messages;

/** Writes an export in the container and dialect of its original. */
record KerasWriter(KerasFile file, Map<String, DenseCalls> dense, ExportOptions options)
    implements ModelWriter {
  KerasWriter {
    // Exposing the signals of an unedited copy shows, before any data is read, whether it can be
    // done.
    if (!options.exposed().isEmpty()) {
      ExposedOutputs trial = new ExposedOutputs(file.model(file.parse(), file.root().copy()), file);
      options.exposed().forEach(signal -> trial.add(signal.layer()));
    }
  }

  @Override
  public Written write(List<Edit> edits, String provenance, Path target) throws IOException {
    JsonObject description = file.parse();
    H5Node tree = file.root().copy();
    KerasModel model = file.model(description, tree);
    Optional<OptimiserState> state = carried(model, tree, edits);
    KerasEditor editor = new KerasEditor(model, options);
    edits.forEach(edit -> editor.apply(edit, requireNonNull(dense.get(edit.layer()))));
    ExposedOutputs exposed = new ExposedOutputs(model, file);
    for (Probe signal : options.exposed())
      (signal.point() == Probe.Point.PRE ? editor.outputs : editor.inputs)
          .computeIfPresent(signal.layer(), (layer, path) -> exposed.add(path));
    if (!options.exposed().isEmpty()
        || (state.isEmpty() && OptimiserKind.of(file).rebuildsWeights())) {
      description.remove("compile_config");
      tree.attributes.remove("training_config");
    }
    model.settle();
    WeightStore.of(tree, file.majorVersion()).rearrange(model);
    state.ifPresentOrElse(
        own -> own.write(model, tree, edits, dense), () -> OptimiserState.remove(tree));
    file.write(model, tree, provenance, target);
    return new Written(
        editor.outputs,
        editor.inputs,
        Stream.concat(
                notes(edits).stream(), Messages.droppedConstraints(editor.unconstrained).stream())
            .toList());
  }

  /** A reduced model is for deploying, and an exposed one is not compiled. */
  private Optional<OptimiserState> carried(KerasModel model, H5Node tree, List<Edit> edits) {
    // Keras 3 loads a .h5 file's state into an optimiser that then refuses to train.
    boolean unusable = file.majorVersion() >= 3 && OptimiserState.isNamed(tree);
    return unusable || options.kind() == ExportOptions.Kind.REDUCED || !options.exposed().isEmpty()
        ? Optional.empty()
        : OptimiserState.read(model, tree, OptimiserKind.of(file))
            .filter(state -> state.survives(OptimiserState.mapping(edits, dense)));
  }

  private String stateNote(List<Edit> edits) {
    if (carried(file.model(file.parse(), file.root()), file.root(), edits).isPresent())
      return Messages.carried("optimiser");
    return OptimiserKind.of(file).rebuildsWeights()
        ? "The optimiser's state was dropped, and the export is not compiled, since that optimiser computes the weights from its state. To train it, compile it again, but not with Ftrl, which would start the weights from 0."
        : "The optimiser's state was dropped, and its count of steps with it. Training starts afresh, as after compile, and so does any schedule of the learning rate.";
  }

  @Override
  public List<String> notes(List<Edit> edits) {
    List<String> notes = new ArrayList<>();
    if (!options.exposed().isEmpty())
      notes.add(
          "The export is a Functional model with more outputs, and is not compiled. To train it, compile it with no loss for those.");
    else if (OptimiserState.isIn(file.root())) notes.add(stateNote(edits));
    List<String> shared =
        options.exposed().stream()
            .map(Probe::layer)
            .filter(layer -> requireNonNull(dense.get(layer)).calls().size() > 1)
            .distinct()
            .toList();
    if (!shared.isEmpty())
      notes.add(
          "The model calls %s more than once. The added output is what its first call gives or reads."
              .formatted(String.join(", ", shared)));
    notes.addAll(Messages.frozen(options, edits));
    if (!options.preserveNames())
      notes.addAll(
          Messages.renamed(
              edits.stream()
                  .filter(
                      edit ->
                          edit.after() != null
                              && !requireNonNull(dense.get(edit.layer())).isOutput())
                  .map(Edit::layer)
                  .toList()));
    return notes;
  }
}
