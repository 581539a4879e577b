package org.descrambler;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.Stream;
import org.descrambler.data.Npy;
import org.descrambler.internal.analyse.Agreement;
import org.descrambler.internal.analyse.WeightAlignment;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.internal.save.ResultFile;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Side;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;

/** Two models' descrambled weights, paired tap by tap in the order of their layers, and aligned. */
public final class Comparison {
  private static final int FORMAT = 1;

  /**
   * Two taps, with correlations between their weights.
   *
   * @param aligned the second model's weights, rotated to match the first's (orthogonal Procrustes)
   * @param raw the correlation before descrambling
   * @param descrambled the correlation after it
   * @param similarity the correlation after alignment
   * @param chance what alignment reaches when the second model's weights are shuffled
   */
  public record Pair(
      TapResult first,
      TapResult second,
      DMatrixRMaj aligned,
      double raw,
      double descrambled,
      double similarity,
      double chance) {}

  private final Result first;
  private final Result second;
  private final List<Pair> pairs = new ArrayList<>();
  private final List<String> notes = new ArrayList<>();
  private final Agreement agreement;

  private Comparison(Result first, Result second) {
    this.first = first;
    this.second = second;
    agreement = Agreement.of(first.outcome, second.outcome);
  }

  static Comparison of(Result first, Result second) {
    Comparison comparison = new Comparison(first, second);
    for (Side side : Side.values()) comparison.pairUp(taps(first, side), taps(second, side));
    if (comparison.pairs.isEmpty())
      throw new InputException(
          "One result is of values before the activations, and the other of values after them. Run both on the same side.");
    return comparison;
  }

  private static List<TapResult> taps(Result result, Side side) {
    return result.taps().stream().filter(tap -> tap.tap().side() == side).toList();
  }

  private void pairUp(List<TapResult> ours, List<TapResult> theirs) {
    WeightAlignment alignment = new WeightAlignment(first.outcome, second.outcome);
    int paired = Math.min(ours.size(), theirs.size());
    for (int i = 0; i < paired; i++) {
      WeightAlignment.Aligned found = alignment.pair(ours.get(i).analysed, theirs.get(i).analysed);
      pairs.add(
          new Pair(
              ours.get(i),
              theirs.get(i),
              found.weights(),
              found.raw(),
              found.descrambled(),
              found.similarity(),
              found.chance()));
    }
    for (TapResult tap : ours.subList(paired, ours.size()))
      notes.add(tap.tap() + " of the first model has no partner.");
    for (TapResult tap : theirs.subList(paired, theirs.size()))
      notes.add(tap.tap() + " of the second model has no partner.");
  }

  public Result first() {
    return first;
  }

  public Result second() {
    return second;
  }

  public List<Pair> pairs() {
    return Collections.unmodifiableList(pairs);
  }

  /**
   * Whether the two models learned the same, in a sentence, followed by the numbers behind that.
   */
  public String verdict() {
    return agreement.sentence();
  }

  /** R² between the two models' main outputs; empty if those cannot be compared. */
  public OptionalDouble outputAgreement() {
    return agreement.outputs();
  }

  /**
   * The cosine between the two models' responses, with each input counted by its standard
   * deviation; empty unless both results have {@link Result#uses} of one shape.
   */
  public OptionalDouble responseAgreement() {
    return agreement.responses();
  }

  /** The taps that found no partner. */
  public List<String> notes() {
    return Collections.unmodifiableList(notes);
  }

  /** Writes compare.json, each pair's arrays and, with descrambler-report, compare.html. */
  public void save(Path directory) {
    StagedOutput.alone(directory, this::write);
  }

  private Comparison write(StagedOutput staging) throws IOException {
    List<Json.Members> described = new ArrayList<>();
    for (Pair pair : pairs) described.add(write(pair, staging.folder()));
    Monitor monitor = first.outcome.job().settings().monitor;
    for (Reporter reporter : Result.reporter(first.reportLevel()).stream().toList())
      reporter.write(this, staging.folder()).forEach(monitor::note);
    List<Json.Members> provenance =
        Stream.of(first, second).map(Result::provenance).map(ResultFile::describe).toList();
    Json.Members manifest =
        Json.with("format", FORMAT)
            .with("verdict", verdict())
            .with("outputAgreement", outputAgreement())
            .with("responseAgreement", responseAgreement())
            .with("pairs", described)
            .with("notes", notes);
    List<Path> inputs =
        Stream.concat(first.origin.files().stream(), second.origin.files().stream()).toList();
    staging.publish("compare.json", manifest.with("provenance", provenance).build(), inputs);
    return this;
  }

  private static Json.Members write(Pair pair, Path root) throws IOException {
    Path folder = Files.createDirectory(root.resolve(directory(pair)));
    Npy.write(pair.first().analysis().weights(), folder.resolve("first.npy"));
    Npy.write(pair.second().analysis().weights(), folder.resolve("second.npy"));
    Npy.write(pair.aligned(), folder.resolve("aligned.npy"));
    return Json.with("layer", pair.first().tap().layer())
        .with("otherLayer", pair.second().tap().layer())
        .with("tap", pair.first().tap().side())
        .with("raw", pair.raw())
        .with("descrambled", pair.descrambled())
        .with("similarity", pair.similarity())
        .with("chance", pair.chance())
        .with("directory", directory(pair));
  }

  /** The folder, within a saved comparison, that holds a pair's files. */
  public static String directory(Pair pair) {
    return "compare-" + pair.first().directory();
  }
}
