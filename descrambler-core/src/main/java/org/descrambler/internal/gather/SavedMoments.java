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
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.files.Formats;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Site;
import org.descrambler.spi.ActivationPropagator;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;

/** What a pass gathered, tied to its model so that it can be kept, merged and solved later. */
public record SavedMoments(String model, Source source, Map<Tap, TapMoments> moments) {
  /** Makes the pass. */
  public static SavedMoments gather(Job job, SampleSource samples) {
    try (Gathered gathered = Gathered.from(job, samples)) {
      Source read = gathered.source();
      Source source = new Source(read.description(), List.of(), read.samples(), read.kept());
      return new SavedMoments(fingerprint(job.network()), source, gathered.taps());
    }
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
    Map<Tap, TapMoments> merged = new LinkedHashMap<>(moments);
    other.moments.forEach((tap, theirs) -> merged.merge(tap, theirs, TapMoments::merge));
    String description = source.description();
    if (!description.contains(other.source.description()) && description.length() <= 200)
      description += ", " + other.source.description();
    List<Path> files =
        Stream.concat(source.files().stream(), other.source.files().stream()).toList();
    long samples = source.samples() + other.source.samples();
    return new SavedMoments(model, new Source(description, files, samples, source.kept()), merged);
  }

  /** Stands in for a job's pass, once it is sure that they belong to its model and serve it. */
  public Gathered restore(Job job) {
    Criterion criterion = job.settings().criterion;
    if (criterion.needs() == Criterion.Needs.SIGNALS)
      throw new InputException(
          "The criterion %s needs the signals themselves, which moments do not keep. Run it with --data."
              .formatted(criterion.name()));
    Network network = job.network();
    List<Site> sites = job.settings().needsData() ? job.plan().sites() : List.of();
    if (!model.equals(fingerprint(network))
        || source.kept().get(0).inputs().size() != network.inputs().size()
        || !sites.stream().allMatch(site -> repeats(network, site)))
      throw new InputException(
          "The moments were gathered with another model. Use that model, or gather them again.");
    String description = Source.MOMENTS + source.description();
    return new Gathered(
        new Source(description, source.files(), source.samples(), source.kept()),
        moments,
        Map.of());
  }

  /**
   * The hash covers the dense layers; repeating the first signals covers all that precedes them.
   */
  private boolean repeats(Network network, Site site) {
    TapMoments held = moments.get(site.tap());
    if (held == null)
      throw new InputException(
          "The moments do not cover %s, only %s. Choose among those, or gather them again."
              .formatted(site.tap(), taps()));
    try (ActivationPropagator signal = network.signals(List.of(site.probe(held.ofInput())), 1)) {
      DMatrixRMaj now = Worker.examples(signal.run(source.kept().get(0)).get(0));
      DMatrixRMaj then = Matrices.resized(held.examples(), now.numRows, now.numCols);
      return now.numCols
              == requireNonNull(held.get(SignalMoments.class, List.of(TapMoments.FIRST))).width()
          && Matrices.energy(Matrices.combine(1, now, -1, then)) <= 1e-6 * Matrices.energy(then);
    }
  }

  /** A hash of the dense layers' parameters, which survives saving the model again. */
  private static String fingerprint(Network network) {
    MessageDigest digest = Formats.sha256();
    ByteBuffer block = ByteBuffer.allocate(8 * 1024);
    for (DenseLayer layer : network.layers()) {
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
