package org.descrambler.internal.schema;

import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.data.internal.Flags;
import org.descrambler.internal.axes.Pooling;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.batches.PeekableBatches;
import org.descrambler.internal.evaluate.MaskReader;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.function.OutputInfo;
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
 * Settles what the signals of a pass are related to.
 *
 * @param spare whether to take all references that are small and can be had, for criteria chosen
 *     later, and not only the criterion's own
 * @param settled what an earlier pass resolved, which is then taken as it is
 */
public record ReferenceResolver(boolean spare, @Nullable List<ResolvedReference> settled) {
  /** A spare reference costs this many more products for each neuron and sample, at most. */
  private static final int LARGEST_SPARE = 2048;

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
  public PassSchema schema(ModelEvaluator model, Job job, PeekableBatches batches) {
    boolean resolving =
        settled == null
            && !job.plan().sites().isEmpty()
            && (spare || job.settings().criterion.reference().isPresent());
    List<ResolvedReference> known = Objects.requireNonNullElse(settled, List.of());
    List<LabelledBatch> first =
        resolving || batches.targets().isPresent() ? batches.peek() : List.of();
    if (first.isEmpty()) return PassSchema.of(known, List.of());
    SchemaInference inference =
        SchemaInference.ofFirst(model, first, batches.headers(job.network().inputs().size()));
    Optional<MetricChoice> choice =
        batches.targets().map(targets -> new MetricChoice(job, inference, targets));
    Optional<TaskMetric> metric = choice.flatMap(MetricChoice::metric);
    Optional<String> doubt = metric.flatMap(found -> choice.orElseThrow().doubt(found));
    doubt.ifPresent(job::note);
    Optional<OutputInfo> scored =
        metric
            .map(found -> doubt.isEmpty() ? found.info() : found.info().unnamed())
            .or(() -> choice.flatMap(MetricChoice::unscored));
    List<ResolvedReference> references =
        resolving ? resolve(job, batches, inference, scored) : known;
    return new PassSchema(
        references,
        batches.targets().map(Targets::classes).orElse(List.of()),
        metric.orElse(null),
        scored,
        doubt.isPresent());
  }

  private static List<ResolvedReference> resolve(
      Job job, PeekableBatches batches, SchemaInference inference, Optional<OutputInfo> scored) {
    Optional<Reference> wanted = job.settings().criterion.reference();
    if (wanted.isEmpty()) return spares(job, inference, batches, scored);
    ResolvedReference reference =
        switch (wanted.get().kind()) {
          case OUTPUT -> output(job, inference, scored);
          case INPUT -> inference.input(wanted.get().name());
          case TARGET ->
              inference.target(
                  batches.targets().orElseThrow(), scored.map(OutputInfo::name).orElse(null));
        };
    if (wanted.get().name() == null) stateDefault(job, reference);
    long entries =
        job.plan().sites().stream()
            .mapToLong(
                site ->
                    (long) Pooling.of(reference.axis(), site.width()).axis().size() * site.width())
            .sum();
    Limits.checkMemory("Matching to " + reference, 8 * 4 * entries);
    boolean mayBeNamed =
        wanted.get().name() == null
            && job.settings().outputAxis == null
            && batches
                .targets()
                .filter(targets -> targets.classes().isEmpty() && !targets.columns().isEmpty())
                .isPresent();
    return List.of(
        scored.filter(any -> mayBeNamed).map(info -> named(reference, info)).orElse(reference));
  }

  /**
   * The output that the user chose, or else the one that the targets are for, unless that is a
   * label.
   */
  private static ResolvedReference output(
      Job job, SchemaInference inference, Optional<OutputInfo> scored) {
    Optional<String> meant =
        scored.filter(info -> info.kind() != OutputInfo.Kind.LABEL).map(OutputInfo::name);
    boolean ownAxis =
        job.settings().chosenOutput().isPresent() || scored.isEmpty() || meant.isPresent();
    ResolvedReference output =
        inference.output(
            job.settings().chosenOutput().or(() -> meant).orElse(null),
            ownAxis ? job.settings().outputAxis : null);
    if (inference.answer(output).kind() == Answer.Kind.LABEL)
      throw new InputException(
          "Neurons cannot be matched to %s, which is a class label. To explain it, leave out %s, and give its targets.",
          output, Flags.option("output", output.quantity().name()));
    return scored
        .filter(info -> info.name().equals(output.quantity().name()))
        .map(info -> output.along(info.corrected(output.axis())))
        .orElse(output);
  }

  /** The targets are what this output should be, so their columns can name its values. */
  private static ResolvedReference named(ResolvedReference output, OutputInfo scored) {
    Axis axis = output.axis();
    boolean unnamed = axis.kind() == Axis.Kind.LABELS && axis.labels().isEmpty();
    if (output.kind() != Reference.Kind.OUTPUT
        || !output.quantity().name().equals(scored.name())
        || !unnamed
        || scored.labels().size() != axis.size()) return output;
    return output.along(
        Axis.labels(scored.labels())
            .named(axis.name())
            .inferred("the targets' columns have these names"));
  }

  private static void stateDefault(Job job, ResolvedReference reference) {
    if (reference.kind() == Reference.Kind.TARGET) return;
    Network network = job.network();
    List<String> names =
        reference.kind() == Reference.Kind.INPUT
            ? network.inputs().stream().map(Input::name).toList()
            : network.answers().stream().map(Answer::key).toList();
    if (names.isEmpty())
      job.note(
          "No output of the model gives real numbers that can be computed, so the neurons are matched to Wx + b of the layer \"%s\". Choose another with --option output=NAME."
              .formatted(reference.quantity().name()));
    String own =
        network.answers().stream()
            .filter(
                answer ->
                    reference.kind() == Reference.Kind.OUTPUT
                        && answer.name().equals(reference.quantity().name()))
            .map(Answer::key)
            .findFirst()
            .orElse(reference.quantity().name());
    if (names.size() > 1)
      job.note(
          "The neurons are matched to the %1$s \"%2$s\". Choose another with --option %1$s=NAME: %3$s."
              .formatted(reference.kind(), own, String.join(", ", names)));
  }

  /** Samples that vary in length could fail the pass, which a spare reference must not. */
  private static List<ResolvedReference> spares(
      Job job, SchemaInference inference, PeekableBatches batches, Optional<OutputInfo> scored) {
    Batch first = batches.peek().get(0).batch();
    if (!first.masks().isEmpty()
        || job.network().inputs().stream().anyMatch(input -> input.shape().contains(Input.FREE)))
      return List.of();
    Settings settings = job.settings();
    return Stream.of(
            attempt(() -> output(job, inference, scored), settings.outputAxis),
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
