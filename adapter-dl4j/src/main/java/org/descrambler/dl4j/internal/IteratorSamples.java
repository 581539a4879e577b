package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Targets;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.DataSet;
import org.nd4j.linalg.dataset.ViewIterator;
import org.nd4j.linalg.dataset.adapter.MultiDataSetIteratorAdapter;
import org.nd4j.linalg.dataset.api.MultiDataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.dataset.api.iterator.MultiDataSetIterator;
import org.nd4j.linalg.dataset.api.preprocessor.Normalizer;

/** Samples from a DL4J iterator, in its own batches. */
public record IteratorSamples(
    MultiDataSetIterator sets,
    Supplier<@Nullable Object> preprocessor,
    Supplier<@Nullable List<String>> labelNames,
    Supplier<@Nullable List<String>> columnNames)
    implements SampleSource {
  private static final int BATCH_ROWS = 256;

  public static IteratorSamples of(DataSetIterator iterator) {
    NamedSets sets = new NamedSets(iterator);
    return new IteratorSamples(
        sets, iterator::getPreProcessor, iterator::getLabels, () -> sets.columnNames);
  }

  public static IteratorSamples of(MultiDataSetIterator iterator) {
    return new IteratorSamples(iterator, iterator::getPreProcessor, List::of, List::of);
  }

  /** DL4J's iterators lose a DataSet's names when they cut it into batches. */
  public static IteratorSamples of(DataSet set) {
    return new IteratorSamples(
        new MultiDataSetIteratorAdapter(new ViewIterator(set, BATCH_ROWS)),
        () -> null,
        set::getLabelNamesList,
        set::getColumnNames);
  }

  /** Remembers the column names of the DataSets, which a MultiDataSet has no place for. */
  private static final class NamedSets extends MultiDataSetIteratorAdapter {
    private static final long serialVersionUID = 1;
    private final DataSetIterator iterator;
    private @Nullable List<String> columnNames;

    NamedSets(DataSetIterator iterator) {
      super(iterator);
      this.iterator = iterator;
    }

    @Override
    public MultiDataSet next() {
      DataSet set = iterator.next();
      columnNames = set.getColumnNames();
      return set.toMultiDataSet();
    }
  }

  private List<Object> steps() {
    try {
      return Preprocessors.steps(preprocessor.get());
    } catch (UnsupportedOperationException e) {
      return List.of();
    }
  }

  private List<Normalizer<?>> normalizers() {
    return steps().stream()
        .filter(Normalizer.class::isInstance)
        .<Normalizer<?>>map(step -> (Normalizer<?>) step)
        .toList();
  }

  /**
   * The normalizer that the iterator applies, if it has exactly one, which a model's file can hold.
   */
  Optional<Normalizer<?>> normalizer() {
    List<Normalizer<?>> all = normalizers();
    return all.size() == 1 && ModelZip.canHold(all.get(0))
        ? Optional.of(all.get(0))
        : Optional.empty();
  }

  @Override
  public String description() {
    return "a DL4J iterator";
  }

  @Override
  public Cursor open(List<Input> inputs) {
    return WorkspaceIsolation.call(() -> start(inputs));
  }

  private Pass start(List<Input> inputs) {
    if (sets.resetSupported()) sets.reset();
    return new Pass(inputs);
  }

  /** One pass. The first array of labels gives the targets. */
  private final class Pass implements Cursor {

    private final boolean normalised = !normalizers().isEmpty();
    private final List<Input> inputs;
    private @Nullable MultiDataSet latest;
    private long done;

    Pass(List<Input> inputs) {
      this.inputs = inputs;
    }

    @Override
    public @Nullable Batch next(int rows, int slot) {
      return WorkspaceIsolation.<Optional<Batch>>call(
              () -> sets.hasNext() ? Optional.of(batch(sets.next())) : Optional.empty())
          .orElse(null);
    }

    private Batch batch(MultiDataSet set) {
      latest = set;
      Map<Integer, Tensor> masks = new HashMap<>();
      for (int i = 0; i < set.numFeatureArrays(); i++)
        if (set.getFeaturesMaskArray(i) != null)
          masks.put(i, NdArrays.tensor(set.getFeaturesMaskArray(i)));
      Batch batch =
          new Batch(ArraySamples.copy(List.of(set.getFeatures()), done), masks, normalised);
      done += batch.rows();
      return batch;
    }

    @Override
    public List<String> notes() {
      List<String> lost =
          steps().stream()
              .filter(step -> !normalizer().equals(Optional.of(step)))
              .map(step -> step.getClass().getName().replaceFirst(".*\\.", ""))
              .toList();
      if (lost.isEmpty()) return List.of();
      return List.of(
          "The export does not hold the iterator's %s. It takes at most one normalizer that ND4J can save, so apply this other preprocessing yourself."
              .formatted(String.join(", ", lost)));
    }

    @Override
    public List<String> columns() {
      return List.copyOf(Objects.requireNonNullElse(columnNames.get(), List.of()));
    }

    @Override
    public Optional<Targets> targets() {
      return Optional.of(new Labels(this, labelNames));
    }

    Tensor labels() {
      MultiDataSet set = requireNonNull(latest);
      if (set.numLabelsArrays() == 0 || set.getLabels(0) == null)
        throw new InputException(
            "The iterator has no labels to serve as targets. Give it some, or match to the output.");
      Tensor all = Sequences.stepsFirst(NdArrays.tensor(set.getLabels(0)), inputs);
      if (set.getLabelsMaskArray(0) == null) return all;
      INDArray features = set.getFeaturesMaskArray(0);
      return Sequences.unmasked(
          all,
          NdArrays.tensor(set.getLabelsMaskArray(0)),
          features == null ? null : NdArrays.tensor(features));
    }
  }

  private record Labels(Pass pass, Supplier<@Nullable List<String>> names) implements Targets {

    @Override
    public Tensor latest() {
      return WorkspaceIsolation.call(pass::labels);
    }

    @Override
    public List<String> columns() {
      try {
        return Objects.requireNonNullElse(names.get(), List.of());
      } catch (UnsupportedOperationException e) {
        return List.of();
      }
    }
  }
}
