package org.descrambler;

import static java.util.Objects.requireNonNull;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.internal.gather.MomentsFile;
import org.descrambler.internal.gather.SavedMoments;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Tap;
import org.descrambler.support.Names;

/**
 * All that a pass over samples leaves: the moments at some taps, and some of the samples, on which
 * an export is checked. Immutable.
 */
public final class Moments {
  final SavedMoments saved;

  Moments(SavedMoments saved) {
    this.saved = saved;
  }

  /** Reads what {@link #save} wrote. */
  public static Moments load(Path file) {
    return new Moments(
        MomentsFile.read(() -> Files.newInputStream(file), file.toString(), List.of(file)));
  }

  /** Reads what {@link #toBytes} gave. */
  public static Moments fromBytes(byte[] bytes) {
    return new Moments(
        MomentsFile.read(() -> new ByteArrayInputStream(bytes), "the moments", List.of()));
  }

  /**
   * Writes a .npz file, whole or not at all. A file of that name is replaced only if it holds
   * moments.
   */
  public void save(Path file) {
    if (Files.exists(file) && !MomentsFile.recognises(file))
      throw new InputException(
          file + " exists and does not hold moments, so it is not replaced. Choose another name.");
    StagedOutput.in(
        requireNonNull(file.toAbsolutePath().getParent()),
        staging -> {
          try (OutputStream out = Files.newOutputStream(staging.folder().resolve(Names.of(file)))) {
            MomentsFile.write(saved, out);
          }
          staging.publish(Names.of(file));
          return file;
        });
  }

  /** The content of the file that {@link #save} writes. */
  public byte[] toBytes() {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try {
      MomentsFile.write(saved, out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return out.toByteArray();
  }

  /** The moments of both sets of samples. They must be of the same model and taps. */
  public Moments merge(Moments other) {
    return new Moments(saved.merge(other.saved));
  }

  /** How many samples went in. */
  public long samples() {
    return saved.summary().samples();
  }

  public List<Tap> taps() {
    return saved.taps();
  }
}
