package org.descrambler.internal.evaluate;

import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.batches.Batches;
import org.descrambler.internal.batches.TableRows;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.function.RunBudget;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;

/** The samples on which a run's tests run the model, and what the pass has found out about them. */
public final class KeptSamples {
  /**
   * A batch's signals have about this many values: few enough for the heap, and enough to hide the
   * cost of a call.
   */
  private static final double BATCH_VALUES = 1 << 20;

  /** About how many values a convolution or a recurrent layer makes of each one that it reads. */
  private static final int OTHER_LAYERS = 32;

  private static final int FEWEST_ROWS = 64;

  /** Some samples, and the number from 1 of each among all; or no numbers. */
  public record Numbered(List<Batch> batches, long[] numbers) {}

  private final ModelEvaluator model;
  private final long[] numbers;
  private final List<Batch> batches;
  private final RunBudget budget;
  private final Optional<OutputInfo> scored;
  private final Supplier<LayerInputs> layerInputs;

  /**
   * Takes all that the pass kept, or a seeded draw of them if the model is costly.
   *
   * @param steps how many signals a sample gives at a tap
   * @param scored the output that the targets are for
   */
  public KeptSamples(
      ModelEvaluator model, Numbered kept, double steps, Optional<OutputInfo> scored) {
    this.model = model;
    this.scored = scored;
    budget = model.budget().times(steps);
    Batch like = kept.batches().get(0);
    double values =
        steps
                * model.job().plan().sites().stream()
                    .mapToInt(site -> site.width() + site.columns())
                    .sum()
            + (model.job().network().otherLayers().isEmpty() ? 1.0 : OTHER_LAYERS)
                * like.inputs().stream().mapToInt(Tensor::size).sum()
                / like.rows();
    int rows = (int) Math.max(Math.ceil(FEWEST_ROWS / steps), BATCH_VALUES / values);
    int most = budget.samples(RunBudget.Allowance.KEPT);
    batches = Batches.drawn(kept.batches(), most, rows);
    long[] all = kept.numbers();
    numbers =
        Arrays.stream(Matrices.someIndices(all.length, most)).mapToLong(i -> all[i]).toArray();
    // A run without controls and without a report pays for them only if its result is asked later.
    layerInputs = new Lazy<>(() -> model.layerInputs(batches));
  }

  /** What an output is: as the targets show, or else as the model and the user's axis say. */
  public OutputInfo outputInfo(String name, DMatrixRMaj values) {
    Answer answer = model.answer(name);
    OutputInfo known = scored.orElse(null);
    if (known != null && known.name().equals(name))
      return new OutputInfo(answer, known.kind(), known.labels(), known.threshold());
    // Moments of the first releases say whether there are classes, but not of which output.
    if (known != null && known.name().isEmpty())
      return known.hasClasses()
          ? OutputInfo.ofClasses(answer, values, List.of())
          : OutputInfo.ofValues(answer, List.of());
    Axis given = model.job().settings().outputAxis;
    return OutputInfo.of(answer, values, given == null ? List.of() : given.labels());
  }

  /** Those of the commonest shape, as one batch. */
  public TableRows.Filled commonest() {
    Collection<List<Batch>> forms =
        batches.stream()
            .collect(Collectors.groupingBy(Batches::form, LinkedHashMap::new, Collectors.toList()))
            .values();
    Batch all =
        Batches.joined(
            Collections.max(
                forms, Comparator.comparingInt(form -> form.stream().mapToInt(Batch::rows).sum())));
    TableRows rows = TableRows.unnumbered(all.rows());
    if (numbers.length == 0) return new TableRows.Filled(all, rows);
    LongStream.Builder own = LongStream.builder();
    int first = 0;
    for (Batch batch : batches) {
      if (Batches.form(batch).equals(Batches.form(all)))
        Arrays.stream(numbers, first, first + batch.rows()).forEach(own);
      first += batch.rows();
    }
    return new TableRows.Filled(
        all, new TableRows(own.build().toArray(), rows.weights(), rows.drawn()));
  }

  /** The name of the output that the targets are for. */
  public Optional<String> scored() {
    return scored.map(OutputInfo::name).filter(name -> !name.isEmpty());
  }

  public ModelEvaluator model() {
    return model;
  }

  public List<Batch> batches() {
    return batches;
  }

  /** Those from 1 of the samples; none if they are not known. */
  public long[] numbers() {
    return numbers;
  }

  public RunBudget budget() {
    return budget;
  }

  public LayerInputs layerInputs() {
    return layerInputs.get();
  }
}
