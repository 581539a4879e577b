package org.descrambler.internal.gather;

import static java.util.Objects.requireNonNull;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.descrambler.Axis;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.axes.AxisInference;
import org.descrambler.internal.files.StoredFormats;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.plan.TapSite;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Limits;
import org.descrambler.spi.Network;
import org.descrambler.spi.Reference;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** What a pass gathered, tied to its model so that it can be kept, merged and solved later. */
public record SavedMoments(
    String model,
    SampleSummary source,
    List<ResolvedReference> referents,
    Map<Tap, TapMoments> moments) {
  /** Makes the pass. */
  public static SavedMoments gather(Job job, SampleSource samples, ReferenceResolver resolver) {
    Limits.checkMemory("Gathering all these taps at once", job.memory().onePass());
    try (PassResult gathered = PassResult.from(job, samples, resolver)) {
      SampleSummary source = gathered.source().saved();
      job.note(source.reading());
      SavedMoments saved =
          new SavedMoments(
              fingerprint(job.network().layers()), source, gathered.referents(), gathered.taps());
      List<ResolvedReference> spoilt =
          saved.referents.stream().filter(referent -> !saved.isFinite(referent)).toList();
      if (!spoilt.isEmpty() && !resolver.spare()) throw spoilt.get(0).notFinite();
      return saved.without(spoilt);
    }
  }

  private boolean isFinite(ResolvedReference referent) {
    List<String> halves =
        List.of(referent.with(TapMoments.FIRST), referent.with(TapMoments.SECOND));
    return Matrices.finite(
        requireNonNull(moments.values().iterator().next().get(CrossMoments.class, halves))
            .spread());
  }

  private SavedMoments without(List<ResolvedReference> dropped) {
    Map<Tap, TapMoments> kept = new LinkedHashMap<>(moments);
    kept.replaceAll((tap, held) -> held.without(dropped));
    return new SavedMoments(
        model,
        source,
        referents.stream().filter(referent -> !dropped.contains(referent)).toList(),
        kept);
  }

  /** The fewest values that a long reference may have been pooled to. */
  private int narrowest(ResolvedReference referent) {
    return moments.values().stream()
        .flatMap(held -> held.statistics().entrySet().stream())
        .filter(named -> named.getKey().startsWith(referent.with("")))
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
          "These moments have different taps, %s and %s. Gather all parts with the same layers and tap."
              .formatted(taps(), other.taps()));
    // The parts must have reduced a reference alike; one that they have not is left out.
    SavedMoments shared =
        without(
            referents.stream()
                .filter(
                    ours ->
                        other.referents.stream()
                            .noneMatch(
                                theirs ->
                                    ours.kind() == theirs.kind()
                                        && ours.agrees(
                                            theirs,
                                            Math.min(narrowest(ours), other.narrowest(theirs)))))
                .toList());
    Map<Tap, TapMoments> merged = new LinkedHashMap<>(shared.moments);
    other.moments.forEach((tap, theirs) -> merged.merge(tap, theirs, TapMoments::merge));
    String description = source.description();
    if (!description.contains(other.source.description()) && description.length() <= 200)
      description += ", " + other.source.description();
    List<Path> files =
        Stream.concat(source.files().stream(), other.source.files().stream()).toList();
    long samples = source.samples() + other.source.samples();
    return new SavedMoments(
        model,
        new SampleSummary(
            description,
            files,
            List.of(),
            samples,
            ReservoirSampler.merged(source, other.source),
            source.columns(),
            merged(source.score(), other.source.score()),
            ""),
        shared.referents,
        merged);
  }

  /** A score holds only if both parts have one of the same kind. */
  private static @Nullable CrossMoments merged(
      @Nullable CrossMoments ours, @Nullable CrossMoments theirs) {
    if (ours == null || theirs == null) return null;
    return ours.cross().numRows == theirs.cross().numRows
            && ours.cross().numCols == theirs.cross().numCols
        ? ours.merge(theirs)
        : null;
  }

  /** Stands in for a job's pass, once it is sure that they belong to its model and serve it. */
  public PassResult restore(Job job) {
    Criterion criterion = job.settings().criterion;
    if (criterion.needs() == Criterion.Needs.SIGNALS)
      throw new InputException(
          "The criterion %s needs the signals themselves, which moments do not keep. Run it with --data."
              .formatted(criterion.name()));
    Network network = job.network();
    List<TapSite> sites = job.settings().needsData() ? job.plan().sites() : List.of();
    if (!belongTo(network)
        || source.kept().get(0).inputs().size() != network.inputs().size()
        || !sites.stream().allMatch(site -> repeats(network, site)))
      throw new InputException(
          "The moments were gathered with another model. Use that model, or gather them again.");
    List<ResolvedReference> needed =
        criterion.reference().map(wanted -> referent(wanted, job.settings())).stream().toList();
    return new PassResult(source.restored(), needed, moments, Map.of());
  }

  /** The one that is held, along the user's axis if that asks for the same pooling. */
  private ResolvedReference referent(Reference wanted, Settings settings) {
    String again =
        " Gather every part with `descramble moments --criterion match --option to=%s`, and the same options and axes."
            .formatted(wanted.kind());
    ResolvedReference held =
        referents.stream()
            .filter(each -> each.kind() == wanted.kind())
            .filter(each -> wanted.name() == null || wanted.name().equals(each.quantity().name()))
            .findFirst()
            .orElseThrow(
                () ->
                    new InputException(
                        "These moments do not relate the signals to that %s, or their parts did so in different ways.%s"
                            .formatted(wanted.kind(), again)));
    Axis given = wanted.kind() == Reference.Kind.INPUT ? settings.inputAxis : settings.outputAxis;
    if (given == null) return held;
    ResolvedReference renamed =
        held.along(
            new AxisInference(
                    held.kind(),
                    new DMatrixRMaj(0, held.axis().size()),
                    new long[0],
                    held.axis().labels())
                .axis(given));
    // Unordered values are all kept, so their number does not show whether another axis would pool
    // them.
    int narrowest =
        moments.values().stream().mapToInt(each -> each.examples().numCols).min().orElse(0);
    if (!held.agrees(renamed, Math.min(narrowest, narrowest(held))))
      throw new InputException(
          "These moments took the axis of %s to be of the kind \"%s\".%s"
              .formatted(held, held.axis().kind(), again));
    return renamed;
  }

  /**
   * The hash covers the dense layers; repeating the first signals covers all that precedes them.
   */
  private boolean repeats(Network network, TapSite site) {
    TapMoments held = moments.get(site.tap());
    if (held == null)
      throw new InputException(
          "The moments do not cover %s, only %s. Choose among those, or gather them again."
              .formatted(site.tap(), taps()));
    try (ActivationPropagator signal = network.signals(List.of(site.probe(held.ofInput())), 1)) {
      DMatrixRMaj now = PassWorker.examples(signal.run(source.kept().get(0)).get(0));
      DMatrixRMaj then = Matrices.resized(held.examples(), now.numRows, now.numCols);
      return now.numCols
              == requireNonNull(held.get(SignalMoments.class, List.of(TapMoments.FIRST))).width()
          && Matrices.energy(Matrices.combine(1, now, -1, then)) <= 1e-6 * Matrices.energy(then);
    }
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
