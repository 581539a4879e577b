package org.descrambler.internal.schema;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.Quantity;
import org.descrambler.data.internal.Flags;
import org.descrambler.internal.algebra.Lazy;
import org.descrambler.internal.axes.Pooling;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.PeekableBatches;
import org.descrambler.internal.evaluate.MaskReader;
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
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Targets;
import org.jspecify.annotations.Nullable;

/**
 * Settles what the signals are related to. The first pass resolves that, and later ones take it as
 * it is.
 */
public final class ReferenceResolver {
  /** A spare reference costs this many more products for each neuron and sample, at most. */
  private static final int LARGEST_SPARE = 2048;

  private final boolean spare;
  private @Nullable List<ResolvedReference> settled;

  /**
   * If spare, it takes all references that are small and can be had, for criteria chosen later;
   * otherwise the criterion's own.
   */
  public ReferenceResolver(boolean spare) {
    this.spare = spare;
  }

  /** Takes what an earlier pass resolved. */
  public ReferenceResolver(List<ResolvedReference> settled) {
    this(false);
    this.settled = settled;
  }

  public boolean isSpare() {
    return spare;
  }

  /** The cursor's samples, with their targets if they have any. */
  public PeekableBatches batches(Job job, SampleSource.Cursor cursor, MaskReader masks) {
    Stream<Reference.Kind> kinds =
        settled == null
            ? job.settings().criterion.reference().map(Reference::kind).stream()
            : settled.stream().map(ResolvedReference::kind);
    boolean required = kinds.anyMatch(Reference.Kind.TARGET::equals);
    if (required && cursor.targets().isEmpty())
      throw new InputException(
          "Matching to the target needs targets. Pass %s, or use %s.",
          new Spelling("--data with --target", "samples with targets"),
          Flags.option("to", "output"));
    return new PeekableBatches(cursor, cursor.targets().orElse(null), required, masks);
  }

  /** Looks at the first samples, if there is anything to infer before the pass. */
  public PassSchema schema(Job job, PeekableBatches batches, SchemaInference inference) {
    boolean resolving =
        settled == null && (spare || job.settings().criterion.reference().isPresent());
    List<LabelledBatch> first =
        resolving || batches.targets().isPresent() ? batches.peek() : List.of();
    inference.lookAtFirst(first, batches.header());
    Optional<Targets> targets = batches.targets().filter(any -> !first.isEmpty());
    Optional<MetricChoice> choice = targets.map(given -> new MetricChoice(job, inference, given));
    Supplier<Optional<TaskMetric>> scored = new Lazy<>(() -> choice.flatMap(MetricChoice::metric));
    Predicate<Quantity> hasTargets =
        output ->
            job.network().answers().size() <= 1
                || scored.get().map(TaskMetric::outputName).equals(Optional.of(output.name()));
    if (settled == null)
      settled =
          resolving && !first.isEmpty() ? resolve(job, batches, inference, hasTargets) : List.of();
    Optional<TaskMetric> metric = scored.get();
    Optional<String> doubt = metric.flatMap(found -> choice.orElseThrow().doubt(found));
    doubt.ifPresent(job::note);
    metric.ifPresent(found -> noteAnotherOutput(job, found));
    List<String> names =
        metric
            .filter(any -> job.settings().uses && doubt.isEmpty())
            .map(found -> found.names(inference, targets.get()))
            .orElse(List.of());
    return new PassSchema(
        settled,
        targets.map(Targets::classes).orElse(List.of()),
        metric.orElse(null),
        names,
        doubt);
  }

  /** A score beside the findings on another output would pass for that output's. */
  private void noteAnotherOutput(Job job, TaskMetric metric) {
    boolean matched = !spare && job.settings().criterion.reference().isPresent();
    for (ResolvedReference reference :
        matched ? requireNonNull(settled) : List.<ResolvedReference>of())
      if (reference.kind() == Reference.Kind.OUTPUT
          && job.network().answers().size() > 1
          && !reference.quantity().name().equals(metric.outputName()))
        job.note(
            "Only the score is of the output \"%s\", and all else is of \"%s\". To explain the scored one, pass --option output=%1$s."
                .formatted(metric.outputName(), reference.quantity().name()));
  }

  private static List<ResolvedReference> resolve(
      Job job, PeekableBatches batches, SchemaInference inference, Predicate<Quantity> hasTargets) {
    Optional<Reference> wanted = job.settings().criterion.reference();
    if (wanted.isEmpty()) return spares(job, inference, batches);
    ResolvedReference reference =
        switch (wanted.get().kind()) {
          case OUTPUT -> inference.output(wanted.get().name(), job.settings().outputAxis);
          case INPUT -> inference.input(wanted.get().name());
          case TARGET -> inference.target(batches.targets().orElseThrow(), null);
        };
    if (wanted.get().name() == null) stateDefault(job, reference);
    boolean mayBeNamed =
        reference.kind() == Reference.Kind.OUTPUT
            && wanted.get().name() == null
            && job.settings().outputAxis == null
            && hasTargets.test(reference.quantity());
    long entries =
        job.plan().sites().stream()
            .mapToLong(
                site ->
                    (long) Pooling.of(reference.axis(), site.width()).axis().size() * site.width())
            .sum();
    Limits.checkMemory("Matching to " + reference, 8 * 4 * entries);
    return List.of(mayBeNamed ? named(inference, reference, batches) : reference);
  }

  /** The targets are what this output should be, so their columns can name its values. */
  private static ResolvedReference named(
      SchemaInference inference, ResolvedReference output, PeekableBatches batches) {
    Quantity own = output.quantity();
    Axis axis = own.axis();
    boolean unnamed = axis.kind() == Axis.Kind.LABELS && axis.labels().isEmpty();
    if (!unnamed) return output;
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

  private static void stateDefault(Job job, ResolvedReference reference) {
    if (reference.kind() == Reference.Kind.TARGET) return;
    Network network = job.network();
    List<String> names =
        reference.kind() == Reference.Kind.INPUT
            ? network.inputs().stream().map(Input::name).toList()
            : network.answers().stream().map(Answer::name).toList();
    if (names.isEmpty())
      job.note(
          "No output of the model gives real numbers that can be computed, so the neurons are matched to Wx + b of the layer \"%s\". Choose another with --option output=NAME."
              .formatted(reference.quantity().name()));
    if (names.size() > 1)
      job.note(
          "The neurons are matched to %s. Choose another with --option %s=NAME: %s."
              .formatted(reference, reference.kind(), String.join(", ", names)));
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
        .filter(reference -> reference.axis().size() <= LARGEST_SPARE)
        .toList();
  }

  /** What cannot be had is left out, unless the user gave an axis for it. */
  static <T> Optional<T> attempt(Supplier<T> work, @Nullable Axis given) {
    try {
      return Optional.of(work.get());
    } catch (InputException e) {
      if (given != null) throw e;
      return Optional.empty();
    }
  }
}
