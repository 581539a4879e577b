package org.descrambler;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.descrambler.spi.Batch;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Network;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;

/** The rotations of a run and all that is known of them. Immutable; holds no native resources. */
public final class Result {
  private final Network network;
  private final Settings settings;
  private final List<TapResult> taps;
  private final Map<Tap, String> skipped;
  private final List<Batch> kept;
  private final List<String> notes;
  private final Origin origin;
  private final History history;

  Result(
      Network network,
      Settings settings,
      List<TapResult> taps,
      Map<Tap, String> skipped,
      List<Batch> kept,
      List<String> notes,
      Origin origin,
      History history) {
    this.network = network;
    this.settings = settings;
    this.taps = taps;
    this.skipped = Collections.unmodifiableMap(skipped);
    this.kept = kept;
    this.notes = List.copyOf(notes);
    this.origin = origin;
    this.history = history;
  }

  /** The original model. */
  public Network network() {
    return network;
  }

  /** The taps, in the order of the layers. */
  public List<TapResult> taps() {
    return taps;
  }

  /** The outcome at one tap. */
  public TapResult tap(String layer, Side side) {
    Tap wanted = new Tap(layer, side);
    return taps.stream()
        .filter(tap -> tap.tap().equals(wanted))
        .findFirst()
        .orElseThrow(
            () ->
                new InputException(
                    "The result has no tap "
                        + wanted
                        + ". Its taps are "
                        + taps.stream().map(TapResult::tap).toList()
                        + "."));
  }

  /** The hidden layers that were passed over, with the reason. */
  public Map<Tap, String> skipped() {
    return skipped;
  }

  /** What the user should know, such as that noise stood in for data. */
  public List<String> notes() {
    return notes;
  }

  /** Hashes the model and data files on first use. */
  public Provenance provenance() {
    return origin.provenance();
  }

  /** The rotations alone, to apply again or to start a solver from. */
  public Rotations rotations() {
    return Rotations.of(this);
  }

  /** The objectives during training; empty unless it was attached. */
  public History history() {
    return history;
  }

  /** This result with a training history, which is then saved and plotted. */
  public Result withHistory(History attached) {
    return new Result(network, settings, taps, skipped, kept, notes, origin, attached);
  }

  /**
   * Writes the model, reloads it, checks it against the original, and only then moves it into the
   * folder with result.json, the arrays and the report. An earlier result there is replaced; other
   * files are left alone.
   *
   * @throws NotEquivalentException if the check fails; nothing is written then
   */
  public Export save(Path directory) {
    return new Exporter(this).save(directory);
  }

  /**
   * Writes the model to a temporary file, checks it, and loads it with the given reader.
   *
   * @throws NotEquivalentException if the check fails
   */
  public <T> T export(Loader<T> loader) {
    return new Exporter(this).load(loader);
  }

  /** Loads a model file into memory. The file is deleted afterwards. */
  @FunctionalInterface
  public interface Loader<T> {
    T load(Path file) throws IOException;
  }

  /** Aligns another model's result, from the same samples, with this one, tap by tap. */
  public Comparison compare(Result other) {
    return Comparison.of(this, other);
  }

  Settings settings() {
    return settings;
  }

  List<Batch> kept() {
    return kept;
  }

  Origin origin() {
    return origin;
  }
}
