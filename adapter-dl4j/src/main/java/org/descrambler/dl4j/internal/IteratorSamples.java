package org.descrambler.dl4j.internal;

import java.awt.Cursor;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Input;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.dataset.api.MultiDataSet;
import org.nd4j.linalg.dataset.api.iterator.DataSetIterator;
import org.nd4j.linalg.dataset.api.iterator.MultiDataSetIterator;
import org.nd4j.linalg.dataset.api.preprocessor.Normalizer;

/** Samples from a DL4J iterator, in its own batches. */
public final class IteratorSamples implements SampleSource {
  private final Supplier<Iterator<MultiDataSet>> start;
  private final Supplier<@Nullable Object> preprocessor;

  private IteratorSamples(
      Supplier<Iterator<MultiDataSet>> start, Supplier<@Nullable Object> preprocessor) {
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
        iterator::getPreProcessor);
  }

  public static IteratorSamples of(MultiDataSetIterator iterator) {
    return new IteratorSamples(
        () -> {
          if (iterator.resetSupported()) iterator.reset();
          return iterator;
        },
        iterator::getPreProcessor);
  }

  /** The normalizer that the iterator applies, if it has one. */
  public @Nullable Normalizer<?> normalizer() {
    try {
      return preprocessor.get() instanceof Normalizer<?> found ? found : null;
    } catch (UnsupportedOperationException e) {
      return null;
    }
  }

  @Override
  public String description() {
    return "a DL4J iterator";
  }

  @Override
  public Cursor open(List<Input> inputs) {
    Iterator<MultiDataSet> sets = Isolation.call(start);
    boolean normalised = normalizer() != null;
    long[] done = new long[1];
    return (rows, slot) ->
        Isolation.<Optional<Batch>>call(
                () -> {
                  if (!sets.hasNext()) return Optional.empty();
                  MultiDataSet set = sets.next();
                  Map<Integer, Tensor> masks = new HashMap<>();
                  for (int i = 0; i < set.numFeatureArrays(); i++)
                    if (set.getFeaturesMaskArray(i) != null)
                      masks.put(i, NdArrays.tensor(set.getFeaturesMaskArray(i)));
                  Batch batch =
                      new Batch(
                          ArraySamples.copy(List.of(set.getFeatures()), done[0]),
                          masks,
                          normalised);
                  done[0] += batch.rows();
                  return Optional.of(batch);
                })
            .orElse(null);
  }
}
