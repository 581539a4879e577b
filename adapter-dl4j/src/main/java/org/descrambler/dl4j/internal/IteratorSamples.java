package org.descrambler.dl4j.internal;

import static java.util.Objects.requireNonNull;

import java.awt.Cursor;
import java.util.HashMap;
import java.util.Iterator;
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
import org.nd4j.linalg.dataset.api.MultiDataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.dataset.api.iterator.MultiDataSetIterator;
import org.nd4j.linalg.dataset.api.preprocessor.Normalizer;

/** Samples from a DL4J iterator, in its own batches. */
public final class IteratorSamples implements SampleSource {
  private final Supplier<Iterator<MultiDataSet>> start;
  private final Supplier<@Nullable Object> preprocessor;
  private final Supplier<@Nullable List<String>> labels;

  private IteratorSamples(
      Supplier<Iterator<MultiDataSet>> start,
      Supplier<@Nullable Object> preprocessor,
      Supplier<@Nullable List<String>> labels) {
    this.labels = labels;
    this.start = start;
    this.preprocessor = preprocessor;
  }

  public static IteratorSamples of(DataSetIterator iterator) {
    return new IteratorSamples(
        () -> {
          if (iterator.resetSupported()) iterator.reset();
          return new Iterator<>() {
            @Override
            public boolean hasNext() {
              return iterator.hasNext();
            }

            @Override
            public MultiDataSet next() {
              return iterator.next().toMultiDataSet();
            }
          };
        },
        iterator::getPreProcessor,
        iterator::getLabels);
  }

  public static IteratorSamples of(MultiDataSetIterator iterator) {
    return new IteratorSamples(
        () -> {
          if (iterator.resetSupported()) iterator.reset();
          return iterator;
        },
        iterator::getPreProcessor,
        List::of);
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

  /** The normalizer that the iterator applies, if it has exactly one. */
  Optional<Normalizer<?>> normalizer() {
    return normalizers().size() == 1 ? Optional.of(normalizers().get(0)) : Optional.empty();
  }

  @Override
  public String description() {
    return "a DL4J iterator";
  }

  @Override
  public Cursor open(List<Input> inputs) {
    return new Pass(inputs);
  }

  /** One pass. The first array of labels gives the targets. */
  private final class Pass implements Cursor {
    private final Iterator<MultiDataSet> sets = WorkspaceIsolation.call(start);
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
          "An export holds at most one normalizer, so apply the iterator's other preprocessing yourself: %s."
              .formatted(String.join(", ", lost)));
    }

    @Override
    public Optional<Targets> targets() {
      return Optional.of(new Labels(this));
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

  private final class Labels implements Targets {
    private final Pass pass;

    Labels(Pass pass) {
      this.pass = pass;
    }

    @Override
    public Tensor latest() {
      return WorkspaceIsolation.call(pass::labels);
    }

    @Override
    public List<String> columns() {
      try {
        return Objects.requireNonNullElse(labels.get(), List.of());
      } catch (UnsupportedOperationException e) {
        return List.of();
      }
    }
  }
}
