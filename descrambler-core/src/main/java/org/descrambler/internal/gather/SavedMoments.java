package org.descrambler.internal.gather;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.data.internal.Flags;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.axes.ResolvedReference;
import org.descrambler.internal.batches.LabelledBatch;
import org.descrambler.internal.evaluate.ModelEvaluator;
import org.descrambler.internal.files.StoredFormats;
import org.descrambler.internal.function.OutputInfo;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.internal.schema.PassSchema;
import org.descrambler.internal.statistics.CrossMoments;
import org.descrambler.internal.statistics.SignalMoments;
import org.descrambler.internal.statistics.TapMoments;
import org.descrambler.spi.Answer;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Spelling;
import org.descrambler.spi.Tap;
import org.descrambler.spi.Tensor;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** What a pass gathered, tied to its model so that it can be kept, merged and solved later. */
public record SavedMoments(
    String model,
    SampleSummary summary,
    List<ResolvedReference> references,
    Map<Tap, TapMoments> moments) {
  /**
   * Takes what a pass left. A spare reference that is not finite is left out, and any other is
   * refused.
   */
  public static SavedMoments of(Network network, PassResult pass, boolean spare) {
    SampleSummary summary =
        pass.summary()
            .from(SampleSummary.Source.moments(pass.summary().source().description(), List.of()));
    SavedMoments saved =
        new SavedMoments(
            fingerprint(network.layers()), summary, pass.schema().references(), pass.taps());
    List<ResolvedReference> spoilt =
        saved.references.stream().filter(reference -> !saved.isFinite(reference)).toList();
    if (!spoilt.isEmpty() && !spare) throw spoilt.get(0).notFinite();
    return saved.without(spoilt);
  }

  private boolean isFinite(ResolvedReference reference) {
    List<String> halves =
        List.of(reference.with(TapMoments.FIRST), reference.with(TapMoments.SECOND));
    return Matrices.finite(
        requireNonNull(moments.values().iterator().next().get(CrossMoments.class, halves))
            .spread());
  }

  private SavedMoments without(List<ResolvedReference> dropped) {
    Map<Tap, TapMoments> kept = new LinkedHashMap<>(moments);
    kept.replaceAll((tap, held) -> held.without(dropped));
    return new SavedMoments(
        model,
        summary,
        references.stream().filter(reference -> !dropped.contains(reference)).toList(),
        kept);
  }

  /** The fewest values that a long reference may have been pooled to. */
  private int narrowest(ResolvedReference reference) {
    return moments.values().stream()
        .flatMap(held -> held.statistics().entrySet().stream())
        .filter(named -> named.getKey().startsWith(reference.with("")))
        .mapToInt(named -> ((CrossMoments) named.getValue()).spread().length)
        .min()
        .orElse(0);
  }

  public List<Tap> taps() {
    return List.copyOf(moments.keySet());
  }

  public SavedMoments merge(SavedMoments other) {
    if (!model.equals(other.model))
      throw new InputException(
          "These moments come from different models, so they cannot be merged. Gather all parts with one model.");
    if (!taps().equals(other.taps()))
      throw new InputException(
          "These moments are of different signals, %s and %s. Gather all parts at the same layers, and on the same side of their activations.",
          taps(), other.taps());
    // The parts must have reduced a reference alike; one that they have not is left out.
    SavedMoments shared =
        without(
            references.stream()
                .filter(
                    own ->
                        other.references.stream()
                            .noneMatch(
                                its ->
                                    own.kind() == its.kind()
                                        && own.agrees(
                                            its, Math.min(narrowest(own), other.narrowest(its)))))
                .toList());
    Map<Tap, TapMoments> merged = new LinkedHashMap<>(shared.moments);
    other.moments.forEach((tap, held) -> merged.merge(tap, held, TapMoments::merge));
    SampleSummary.Source ours = summary.source();
    SampleSummary.Source theirs = other.summary.source();
    String description = ours.description();
    if (!description.contains(theirs.description()) && description.length() <= 200)
      description += ", " + theirs.description();
    SampleSummary.Source source =
        SampleSummary.Source.moments(
            description, Stream.concat(ours.files().stream(), theirs.files().stream()).toList());
    SampleSummary both =
        new SampleSummary(
            source,
            summary.samples() + other.summary.samples(),
            ReservoirSampler.merged(summary, other.summary),
            summary.headers(),
            merged(summary, other.summary),
            summary.output().filter(any -> isOneOutput(summary, other.summary)),
            Optional.empty());
    return new SavedMoments(model, both, shared.references, merged);
  }

  /** The first releases did not name the output that was scored. */
  private static boolean isOneOutput(SampleSummary one, SampleSummary other) {
    return Stream.of(one, other)
            .flatMap(part -> part.output().stream())
            .map(OutputInfo::name)
            .filter(name -> !name.isEmpty())
            .distinct()
            .count()
        <= 1;
  }

  /** A score holds only if both parts have one of the same kind, and of the same output. */
  private static @Nullable CrossMoments merged(SampleSummary one, SampleSummary other) {
    CrossMoments ours = one.score();
    CrossMoments theirs = other.score();
    if (ours == null || theirs == null || !isOneOutput(one, other)) return null;
    return ours.cross().numRows == theirs.cross().numRows
            && ours.cross().numCols == theirs.cross().numCols
        ? ours.merge(theirs)
        : null;
  }

  /** Stands in for a job's pass, once it is sure that they belong to its model and serve it. */
  public PassResult restore(ModelEvaluator evaluator) {
    Job job = evaluator.job();
    Criterion criterion = job.settings().criterion;
    if (criterion.needs() == Criterion.Needs.SIGNALS)
      throw new InputException(
          "The criterion %s needs the signals themselves, which moments do not keep. Run it with %s.",
          criterion.name(), Flags.DATA);
    Network network = job.network();
    List<TapSite> sites = job.settings().needsData() ? job.plan().sites() : List.of();
    if (!belongTo(network)
        || summary.kept().get(0).inputs().size() != network.inputs().size()
        || !repeats(evaluator, sites))
      throw new InputException(
          "The moments were gathered with another model. Use that model, or gather them again.");
    List<ResolvedReference> needed =
        criterion.reference().map(wanted -> reference(wanted, job)).stream().toList();
    String description = summary.source().description();
    String reading =
        "Read the moments of %s samples from %s.".formatted(summary.samples(), description);
    SampleSummary.Source source =
        new SampleSummary.Source(
            SampleSummary.Kind.MOMENTS,
            "moments of " + description,
            summary.source().files(),
            List.of(),
            Optional.of(reading));
    return new PassResult(
        summary.from(source),
        PassSchema.of(needed, List.of()),
        moments,
        Map.of(),
        LabelledBatch.unlabelled(summary.kept()),
        PickedRows.NONE);
  }

  /** The one that is held, along the user's axis if that asks for the same pooling. */
  private ResolvedReference reference(Reference wanted, Job job) {
    Settings settings = job.settings();
    String name =
        job.network().answers().stream()
            .filter(answer -> answer.key().equals(wanted.name()))
            .map(Answer::name)
            .findFirst()
            .orElse("");
    Spelling gathering =
        new Spelling(
            "`descramble moments --criterion match --option to=" + wanted.kind() + "`",
            "Criteria.match().with(\"to\", \"" + wanted.kind() + "\")");
    Spelling again =
        Spelling.of(" Gather every part with %s, and the same options and axes.", gathering);
    ResolvedReference held =
        references.stream()
            .filter(each -> each.kind() == wanted.kind())
            .filter(
                each ->
                    wanted.name() == null
                        || List.of(wanted.name(), name).contains(each.quantity().name()))
            .findFirst()
            .orElseThrow(
                () ->
                    new InputException(
                        "These moments do not relate the signals to that %s, or their parts did so in different ways.%s",
                        wanted.kind(), again));
    Axis given = wanted.kind() == Reference.Kind.INPUT ? settings.inputAxis : settings.outputAxis;
    if (given == null) return held;
    ResolvedReference renamed =
        held.along(AxisInference.fit(given, held.kind(), held.axis().size(), held.axis().labels()));
    // Unordered values are all kept, so their number does not show whether another axis would pool
    // them.
    int narrowest =
        moments.values().stream().mapToInt(each -> each.examples().numCols).min().orElse(0);
    if (!held.agrees(renamed, Math.min(narrowest, narrowest(held))))
      throw new InputException(
          "These moments took the axis of %s to be of the kind \"%s\".%s",
          held, held.axis().kind(), again);
    return renamed;
  }

  /**
   * The hash covers the dense layers; repeating the first signals covers all that precedes them.
   */
  private boolean repeats(ModelEvaluator evaluator, List<TapSite> sites) {
    List<Tensor> signals = new ArrayList<>();
    evaluator.signals(
        sites.stream().map(site -> site.probe(held(site).ofInput())).toList(),
        summary.kept().subList(0, 1),
        signals::addAll);
    return IntStream.range(0, sites.size())
        .allMatch(i -> repeats(held(sites.get(i)), PassWorker.examples(signals.get(i))));
  }

  private static boolean repeats(TapMoments held, DMatrixRMaj now) {
    DMatrixRMaj then = Matrices.resized(held.examples(), now.numRows, now.numCols);
    return now.numCols
            == requireNonNull(held.get(SignalMoments.class, List.of(TapMoments.FIRST))).width()
        && Matrices.energy(Matrices.combine(1, now, -1, then)) <= 1e-6 * Matrices.energy(then);
  }

  private TapMoments held(TapSite site) {
    TapMoments held = moments.get(site.tap());
    if (held == null)
      throw new InputException(
          "The moments do not cover %s, only %s. Choose among those, or gather them again.",
          site.tap(), taps());
    return held;
  }

  /** The first release hashed only the plain layers. */
  private boolean belongTo(Network network) {
    List<DenseLayer> plain =
        network.layers().stream().filter(layer -> layer.form() == DenseLayer.Form.PLAIN).toList();
    return model.equals(fingerprint(network.layers())) || model.equals(fingerprint(plain));
  }

  /** A hash of the dense layers' parameters, which survives saving the model again. */
  private static String fingerprint(List<DenseLayer> layers) {
    MessageDigest digest = StoredFormats.sha256();
    ByteBuffer block = ByteBuffer.allocate(8 * 1024);
    for (DenseLayer layer : layers) {
      if (layer.obstacle().isPresent()) continue;
      for (double[] values :
          List.of(layer.weights().data, Objects.requireNonNullElse(layer.bias(), new double[0]))) {
        for (int first = 0; first < values.length; first += 1024) {
          int count = Math.min(1024, values.length - first);
          block.asDoubleBuffer().put(values, first, count);
          digest.update(block.array(), 0, 8 * count);
        }
      }
    }
    return HexFormat.of().formatHex(digest.digest());
  }
}
