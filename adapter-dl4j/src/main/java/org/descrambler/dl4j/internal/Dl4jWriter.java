package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.descrambler.spi.Edit;
import org.descrambler.spi.ExportOptions;
import org.descrambler.spi.ModelWriter;
import org.descrambler.spi.Probe;
import org.descrambler.spi.Tensor;
import org.descrambler.support.Messages;
import org.jspecify.annotations.Nullable;

/** Writes an export as ModelSerializer would. */
record Dl4jWriter(
    Dl4jModel model, Map<String, DenseChain> chains, ModelZip.Extras extras, ExportOptions options)
    implements ModelWriter {
  private static final Pattern SCHEDULED_BY_ITERATION =
      Pattern.compile("\"scheduleType\"\\s*:\\s*\"ITERATION\"");

  @Override
  public Written write(List<Edit> edits, String provenance, Path file) {
    LayerEditor editor = new LayerEditor(model, chains, options);
    return model.locked(
        () -> {
          Dl4jModel edited = editor.apply(edits);
          try {
            Tensor state = carriesState() ? carried(edits, edited, editor.outputs) : null;
            // Without its state, Adam corrects its first steps only if it counts them from the
            // start.
            if (state == null && !SCHEDULED_BY_ITERATION.matcher(model.json(List.of())).find())
              edited.resetIterations();
            List<String> exposed =
                options.exposed().stream()
                    .map(
                        signal ->
                            requireNonNull(
                                (signal.point() == Probe.Point.PRE ? editor.outputs : editor.inputs)
                                    .get(signal.layer())))
                    .toList();
            ModelZip.write(
                edited.json(exposed),
                edited.model().params(),
                new ModelZip.Extras(extras.entries(), state),
                provenance,
                file);
            List<String> notes = new ArrayList<>(notes(edits));
            notes.addAll(Messages.droppedConstraints(editor.unconstrained));
            if (carriesState() && state == null && edited.updaterState() != null)
              notes.set(
                  notes.indexOf(Messages.carried("updater")),
                  "The updater's state does not fit the network, or is not one of ND4J's own. It was dropped, so training starts afresh.");
            return new Written(editor.outputs, editor.inputs, List.copyOf(notes));
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          } finally {
            release(edited);
          }
        });
  }

  /** A reduced model is for deploying, and DL4J cannot train one whose outputs have no loss. */
  private boolean carriesState() {
    return extras.updaterState() != null
        && options.kind() != ExportOptions.Kind.REDUCED
        && options.exposed().isEmpty();
  }

  private @Nullable Tensor carried(List<Edit> edits, Dl4jModel edited, Map<String, String> heirs) {
    Dl4jModel original = model.copy(Map.of());
    try {
      return new UpdaterState(original, chains, edits)
          .carry(requireNonNull(extras.updaterState()), edited, heirs)
          .orElse(null);
    } finally {
      release(original);
    }
  }

  private static void release(Dl4jModel copy) {
    NdArrays.release(copy.updaterState());
    NdArrays.release(copy.model().params());
  }

  @Override
  public List<String> notes(List<Edit> edits) {
    List<String> notes = new ArrayList<>();
    if (!options.exposed().isEmpty())
      notes.add(
          "The export is a ComputationGraph with more outputs: load it with ModelSerializer.restoreComputationGraph. Those have no loss, so it cannot be trained.");
    else if (carriesState()) notes.add(Messages.carried("updater"));
    else if (extras.updaterState() != null)
      notes.add("The updater's state was dropped, so training starts afresh.");
    notes.addAll(Messages.frozen(options, edits));
    if (!options.preserveNames())
      notes.addAll(
          Messages.renamed(
              edits.stream().filter(edit -> edit.after() != null).map(Edit::layer).toList()));
    return notes;
  }
}
