package org.descrambler.internal.analyse;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.descrambler.Quantity;
import org.descrambler.internal.algebra.Decimals;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.algebra.RSquared;
import org.descrambler.internal.algebra.Vectors;
import org.descrambler.internal.batches.Masks;
import org.descrambler.internal.ensemble.Likeness;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.function.Table;
import org.descrambler.internal.uses.ModelUses;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.ejml.data.DMatrixRMaj;

/**
 * How alike two whole models are.
 *
 * @param outputs R² between their main outputs, on the first model's kept samples
 * @param responses the cosine between their responses, each input counted by its standard deviation
 * @param differing the named input that makes most of the difference between the responses, if one
 *     does
 */
public record Agreement(
    OptionalDouble outputs, OptionalDouble responses, Optional<String> differing, int samples) {

  /** Responses whose squared difference is a smaller share of their own are not said to differ. */
  private static final double LEAST_DIFFERENCE = 0.01;

  /** Two responses, outputs x inputs, with each input counted by its standard deviation. */
  private record Responses(DMatrixRMaj ours, DMatrixRMaj theirs, Table table) {
    double cosine() {
      return Vectors.cosine(ours.data, theirs.data);
    }

    Optional<String> differing() {
      DMatrixRMaj difference = Matrices.combine(1, ours, -1, theirs);
      double total = Matrices.energy(difference);
      if (table.axis().labels().isEmpty() || total < LEAST_DIFFERENCE * Matrices.energy(ours))
        return Optional.empty();
      return IntStream.range(0, difference.numCols)
          .filter(j -> 2 * Matrices.energy(Matrices.column(Matrices.column(difference, j))) > total)
          .mapToObj(table.names()::get)
          .findFirst();
    }
  }

  public static Agreement of(RunOutcome first, RunOutcome second) {
    List<Batch> batches = first.summary().kept();
    Optional<Responses> responses = responses(first, second);
    return new Agreement(
        ofOutputs(first, second, batches),
        responses.stream().mapToDouble(Responses::cosine).findFirst(),
        responses.flatMap(Responses::differing),
        batches.stream().mapToInt(Batch::rows).sum());
  }

  /** 1 − Σ (a − b)² over the mean of the two models' Σ (x − mean)². */
  private static OptionalDouble ofOutputs(
      RunOutcome first, RunOutcome second, List<Batch> batches) {
    Optional<DMatrixRMaj> ours = outputs(first, batches);
    Optional<DMatrixRMaj> theirs = asReadBy(second, first).flatMap(own -> outputs(second, own));
    if (ours.isEmpty()
        || theirs.isEmpty()
        || ours.get().numCols != theirs.get().numCols
        || ours.get().numRows != theirs.get().numRows) return OptionalDouble.empty();
    double kept = RSquared.between(ours.get(), theirs.get()).value();
    return Double.isFinite(kept) ? OptionalDouble.of(kept) : OptionalDouble.empty();
  }

  /**
   * The first run's samples for the second model. If that finds its columns by other names, or
   * codes their words otherwise, only its own reading of the same samples will do.
   */
  private static Optional<List<Batch>> asReadBy(RunOutcome second, RunOutcome first) {
    Function<RunOutcome, List<Object>> reading =
        run ->
            List.of(
                run.summary().headers().first().names(),
                run.job().network().inputs().stream()
                    .flatMap(input -> input.columns().stream())
                    .toList());
    if (reading.apply(first).equals(reading.apply(second)))
      return Optional.of(first.summary().kept());
    boolean sameSamples =
        first.summary().samples() == second.summary().samples()
            && first
                .summary()
                .source()
                .description()
                .equals(second.summary().source().description());
    return sameSamples ? Optional.of(second.summary().kept()) : Optional.empty();
  }

  /** Empty if a model has no output, or cannot take the other's samples as they are. */
  private static Optional<DMatrixRMaj> outputs(RunOutcome run, List<Batch> batches) {
    Optional<Quantity> output = run.schema().get().realOutput();
    if (output.isEmpty()) return Optional.empty();
    ModelEvaluator model = run.model();
    try {
      double[] values =
          model.using(
              () ->
                  batches.stream()
                      .flatMapToDouble(
                          batch ->
                              Arrays.stream(
                                  Masks.realSteps(
                                          model.run(
                                              output.get().name(),
                                              WeightAlignment.fitted(batch, model.job().network())),
                                          batch)
                                      .toDoubles()))
                      .toArray());
      int width = output.get().axis().size();
      return values.length % width == 0
          ? Optional.of(DMatrixRMaj.wrap(values.length / width, width, values))
          : Optional.empty();
    } catch (InputException otherInputs) {
      return Optional.empty();
    }
  }

  private static Optional<Responses> responses(RunOutcome first, RunOutcome second) {
    if (first.uses().isEmpty() || second.uses().isEmpty()) return Optional.empty();
    ModelUses ours = first.uses().get();
    List<String> names = second.uses().get().table().names();
    boolean reordered =
        !names.equals(ours.table().names())
            && Set.copyOf(names).equals(Set.copyOf(ours.table().names()));
    DMatrixRMaj given = second.uses().get().response();
    DMatrixRMaj theirs =
        reordered
            ? Matrices.block(
                given,
                IntStream.range(0, given.numRows).toArray(),
                ours.table().names().stream().mapToInt(names::indexOf).toArray())
            : given;
    if (theirs.numRows != ours.response().numRows
        || theirs.numCols != ours.response().numCols
        || Matrices.energy(ours.response()) == 0
        || Matrices.energy(theirs) == 0) return Optional.empty();
    Function<DMatrixRMaj, DMatrixRMaj> scaled =
        response ->
            Matrices.of(
                theirs.numRows,
                theirs.numCols,
                (i, j) -> ours.weights()[i] * response.get(i, j) * ours.table().deviations()[j]);
    return Optional.of(
        new Responses(scaled.apply(ours.response()), scaled.apply(theirs), ours.table()));
  }

  /** A verdict, and the numbers behind it. */
  public String sentence() {
    if (outputs.isEmpty())
      return "Whether the two models learned the same cannot be told, since their outputs cannot be compared.";
    String slopes =
        responses.isEmpty()
            ? ""
            : String.format(
                Locale.ROOT,
                ", and their responses have a cosine of %.2f",
                responses.getAsDouble());
    return "The two models %s On %s samples their outputs agree to R² %s%s.%s"
        .formatted(
            Likeness.of(outputs.getAsDouble(), responses).predicate(),
            samples,
            Decimals.rSquared(outputs.getAsDouble()),
            slopes,
            differing
                .map(input -> " Most of the difference between the responses is in " + input + ".")
                .orElse(""));
  }
}
