package org.descrambler.internal.gather;

import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.internal.axes.Pooling;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Batch;
import org.descrambler.spi.Input;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.descrambler.spi.SampleSource;
import org.jspecify.annotations.Nullable;

/**
 * Which references a pass relates the signals to.
 *
 * @param spare whether it takes all that are small and can be had, for criteria chosen later
 * @param settled those that an earlier pass resolved, to be taken as they are; or null
 */
public record ReferenceResolver(boolean spare, @Nullable List<ResolvedReference> settled) {
  /** That of the job's criterion, if it has one. */
  public static final ReferenceResolver OWN = new ReferenceResolver(false, null);

  /** A spare reference costs this many more products for each neuron and sample, at most. */
  private static final int LARGEST_SPARE = 2048;

  /** The cursor's samples, with their targets if they have any. */
  PeekableBatches batches(Job job, SampleSource.Cursor cursor) {
    Stream<Reference.Kind> kinds =
        settled == null
            ? job.settings().criterion.reference().map(Reference::kind).stream()
            : settled.stream().map(ResolvedReference::kind);
    boolean required = kinds.anyMatch(Reference.Kind.TARGET::equals);
    if (required && cursor.targets().isEmpty())
      throw new InputException(
          "Matching to the target needs targets. Pass --data with --target, or use --option to=output.");
    return new PeekableBatches(cursor, cursor.targets().orElse(null), required);
  }

  List<ResolvedReference> resolve(Job job, PeekableBatches batches) {
    if (settled != null) return settled;
    Optional<Reference> wanted = job.settings().criterion.reference();
    if (wanted.isEmpty() && !spare) return List.of();
    List<LabelledBatch> first = batches.peek();
    if (first.isEmpty()) return List.of();
    SchemaInference inference = new SchemaInference(job, first, batches.cursor.columns());
    if (wanted.isEmpty()) return spares(job, inference, batches);
    ResolvedReference referent =
        switch (wanted.get().kind()) {
          case OUTPUT -> output(inference, wanted.get().name(), job.settings().outputAxis, batches);
          case INPUT -> inference.input(wanted.get().name());
          case TARGET -> inference.target(batches.targets().orElseThrow(), null);
        };
    if (wanted.get().name() == null) stateDefault(job, referent);
    long entries =
        job.plan().sites().stream()
            .mapToLong(
                site ->
                    (long) Pooling.of(referent.axis(), site.width()).axis().size() * site.width())
            .sum();
    Limits.checkMemory("Matching to " + referent, 8 * 4 * entries);
    return List.of(referent);
  }

  /** The targets are what the default output should be, so their columns can name its values. */
  private static ResolvedReference output(
      SchemaInference inference,
      @Nullable String name,
      @Nullable Axis given,
      PeekableBatches batches) {
    ResolvedReference output = inference.output(name, given);
    Quantity own = output.quantity();
    Axis axis = own.axis();
    boolean unnamed = axis.kind() == Axis.Kind.LABELS && axis.labels().isEmpty();
    if (name != null || given != null || !unnamed) return output;
    Optional<TargetOrder> order =
        batches.targets().flatMap(targets -> TargetOrder.of(inference, output, targets));
    if (order.isEmpty() || order.get().doubt().isPresent()) return output;
    Axis named =
        Axis.labels(order.get().columns())
            .named(axis.name())
            .inferred("the targets' columns have these names");
    return new ResolvedReference(
        new Quantity(own.role(), own.name(), named, own.perStep()), List.of());
  }

  private static void stateDefault(Job job, ResolvedReference referent) {
    if (referent.kind() == Reference.Kind.TARGET) return;
    Network network = job.network();
    List<String> names =
        referent.kind() == Reference.Kind.INPUT
            ? network.inputs().stream().map(Input::name).toList()
            : network.answers().stream().map(Answer::name).toList();
    if (names.isEmpty())
      job.note(
          "No output of the model gives real numbers that can be computed, so the neurons are matched to Wx + b of the layer \"%s\". Choose another with --option output=NAME."
              .formatted(referent.quantity().name()));
    if (names.size() > 1)
      job.note(
          "The neurons are matched to %s. Choose another with --option %s=NAME: %s."
              .formatted(referent, referent.kind(), String.join(", ", names)));
  }

  /** Samples that vary in length could fail the pass, which a spare reference must not. */
  private static List<ResolvedReference> spares(
      Job job, SchemaInference inference, PeekableBatches batches) {
    Batch first = batches.peek().get(0).batch();
    if (!first.masks().isEmpty()
        || job.network().inputs().stream().anyMatch(input -> input.shape().contains(Input.FREE)))
      return List.of();
    Settings settings = job.settings();
    return Stream.of(
            attempt(() -> inference.output(null, settings.outputAxis), settings.outputAxis),
            attempt(() -> inference.input(null), settings.inputAxis),
            batches
                .targets()
                .flatMap(targets -> attempt(() -> inference.target(targets, null), null)))
        .flatMap(Optional::stream)
        .filter(referent -> referent.axis().size() <= LARGEST_SPARE)
        .toList();
  }

  /** What cannot be had is left out, unless the user gave an axis for it. */
  public static <T> Optional<T> attempt(Supplier<T> work, @Nullable Axis given) {
    try {
      return Optional.of(work.get());
    } catch (InputException e) {
      if (given != null) throw e;
      return Optional.empty();
    }
  }
}
