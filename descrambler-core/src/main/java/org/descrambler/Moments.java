package org.descrambler;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.descrambler.internal.algebra.Matrices;
import org.descrambler.internal.moments.Pass;
import org.descrambler.internal.moments.TapMoments;
import org.descrambler.internal.output.FileNames;
import org.descrambler.internal.output.Staging;
import org.descrambler.spi.DenseLayer;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Tap;
import org.descrambler.support.Names;
import org.ejml.data.DMatrixRMaj;

/**
 * All that a pass over samples leaves: the moments at some taps, and the first samples, on which an
 * export is checked. Immutable.
 */
public final class Moments {
  static final String DESCRIPTION_PREFIX = "moments of ";

  private final String fingerprint;
  private final String description;
  private final Pass.Outcome outcome;
  private final List<Path> files;

  Moments(String fingerprint, String description, Pass.Outcome outcome, List<Path> files) {
    this.fingerprint = fingerprint;
    this.description = description;
    this.outcome = outcome;
    this.files = files;
  }

  /** Reads what {@link #save} wrote. */
  public static Moments load(Path file) {
    return MomentsFile.read(() -> Files.newInputStream(file), file.toString(), List.of(file));
  }

  /** Reads what {@link #toBytes} gave. */
  public static Moments fromBytes(byte[] bytes) {
    return MomentsFile.read(() -> new ByteArrayInputStream(bytes), "the moments", List.of());
  }

  /**
   * Writes a .npz file, whole or not at all. A file of that name is replaced only if it holds
   * moments.
   */
  public void save(Path file) {
    if (Files.exists(file) && !MomentsFile.recognises(file))
      throw new InputException(
          file + " exists and does not hold moments, so it is not replaced. Choose another name.");
    Staging.in(
        requireNonNull(file.toAbsolutePath().getParent()),
        staging -> {
          try (OutputStream out = Files.newOutputStream(staging.folder().resolve(Names.of(file)))) {
            MomentsFile.write(this, out);
          }
          staging.publish(Names.of(file));
          return file;
        });
  }

  /** The content of the file that {@link #save} writes. */
  public byte[] toBytes() {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try {
      MomentsFile.write(this, out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return out.toByteArray();
  }

  /** The moments of both sets of samples. They must be of the same model and taps. */
  public Moments merge(Moments other) {
    if (!fingerprint.equals(other.fingerprint))
      throw new InputException(
          "These moments come from different models, so they cannot be merged. Gather all parts with one model.");
    if (!taps().equals(other.taps()))
      throw new InputException(
          "These moments have different taps, "
              + taps()
              + " and "
              + other.taps()
              + ". Gather all parts with the same layers and tap.");
    Map<Tap, TapMoments> merged = new LinkedHashMap<>(outcome.taps());
    other.outcome.taps().forEach((tap, moments) -> merged.merge(tap, moments, TapMoments::merge));
    String both =
        description.contains(other.description) || description.length() > 200
            ? description
            : description + ", " + other.description;
    return new Moments(
        fingerprint,
        both,
        new Pass.Outcome(samples() + other.samples(), merged, outcome.kept()),
        Stream.concat(files.stream(), other.files.stream()).toList());
  }

  /** How many samples went in. */
  public long samples() {
    return outcome.samples();
  }

  public List<Tap> taps() {
    return List.copyOf(outcome.taps().keySet());
  }

  String description() {
    return description;
  }

  Pass.Outcome outcome() {
    return outcome;
  }

  List<Path> files() {
    return files;
  }

  String fingerprint() {
    return fingerprint;
  }

  /** A hash of the dense layers' parameters, which survives saving the model again. */
  static String fingerprint(Network network) {
    MessageDigest digest = FileNames.sha256();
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

  /**
   * The hash covers the dense layers; repeating the first signals covers all that precedes them.
   */
  void checkBelongsTo(Network network, List<Site> sites) {
    boolean same =
        fingerprint.equals(fingerprint(network))
            && outcome.kept().get(0).inputs().size() == network.inputs().size();
    for (Site site : same ? sites : List.<Site>of()) {
      TapMoments moments = outcome.taps().get(site.tap());
      if (moments == null)
        throw new InputException(
            "The moments do not cover "
                + site.tap()
                + ", only "
                + taps()
                + ". Choose among those, or gather them again.");
      DMatrixRMaj now =
          Pass.examples(network, site.probe(moments.ofInput()), outcome.kept().get(0));
      DMatrixRMaj then = Matrices.resized(moments.examples(), now.numRows, now.numCols);
      same &=
          now.numCols == moments.first().width()
              && Matrices.energy(Matrices.combine(1, now, -1, then))
                  <= 1e-6 * Matrices.energy(then);
    }
    if (!same)
      throw new InputException(
          "The moments were gathered with another model. Use that model, or gather them again.");
  }
}
