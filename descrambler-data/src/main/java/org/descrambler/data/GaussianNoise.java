package org.descrambler.data;

import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.descrambler.data.internal.Shapes;
import org.descrambler.spi.Batch;
import org.descrambler.spi.ElementType;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputColumn;
import org.descrambler.spi.Limits;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tensor;
import org.jspecify.annotations.Nullable;

/** Seeded normal noise in the shape of a model's inputs. */
record GaussianNoise(int count, long seed) implements SampleSource {
  @Override
  public String description() {
    return "normal noise, seed " + seed;
  }

  @Override
  public Cursor open(List<Input> inputs) {
    // One generator per input keeps the values independent of the batch size.
    SplittableRandom root = new SplittableRandom(seed);
    List<SplittableRandom> generators = inputs.stream().map(input -> root.split()).toList();
    return new Cursor() {
      private int done;

      @Override
      public @Nullable Batch next(int rows, int slot) {
        int taken = Math.min(rows, count - done);
        if (taken == 0) return null;
        done += taken;
        return new Batch(
            IntStream.range(0, inputs.size())
                .mapToObj(i -> draw(inputs.get(i), taken, generators.get(i)))
                .toList());
      }

      @Override
      public OptionalLong total() {
        return OptionalLong.of(count);
      }

      @Override
      public List<String> notes() {
        List<String> notes = new ArrayList<>();
        if (inputs.stream()
            .flatMap(input -> input.columns().stream())
            .anyMatch(InputColumn::isCategorical))
          notes.add("Categories were drawn at random among those that the model knows.");
        for (Input input : inputs) {
          if (input.type() == ElementType.INT64 && !input.column(0).isCategorical())
            notes.add("Integer input \"" + input.name() + "\" got random zeros and ones.");
          if (input.shape().contains(Input.FREE)) {
            notes.add(
                "Input \"%s\" takes %s; the noise has the shape %s."
                    .formatted(input.name(), input.describeShape(), input.typicalShape()));
          }
        }
        return notes;
      }
    };
  }

  private static Tensor draw(Input input, int rows, SplittableRandom random) {
    long[] shape = Shapes.stacked(rows, input.typicalShape().stream().mapToLong(n -> n).toArray());
    Limits.checkMemory("Noise for input \"" + input.name() + "\"", 16 * Tensor.size(shape));
    Tensor tensor = Tensor.zeros(input.type(), shape);
    for (int i = 0; i < tensor.size(); i++) {
      InputColumn column = input.column(i);
      int categories = column.categories().size();
      if (column.isCategorical())
        tensor.set(i, column.value(random.nextInt(Math.max(1, categories))));
      else
        tensor.set(
            i, input.type() == ElementType.INT64 ? random.nextInt(2) : random.nextGaussian());
    }
    return tensor;
  }
}
