package org.descrambler;

import com.google.gson.JsonObject;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.descrambler.data.Npy;
import org.descrambler.internal.output.Staging;
import org.descrambler.spi.InputException;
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

  private Comparison(Result first, Result second) {
    this.first = first;
    this.second = second;
  }

  static Comparison of(Result first, Result second) {
    Comparison comparison = new Comparison(first, second);
    for (Side side : Side.values()) {
      List<TapResult> ours = first.taps().stream().filter(tap -> tap.tap().side() == side).toList();
      List<TapResult> theirs =
          second.taps().stream().filter(tap -> tap.tap().side() == side).toList();
      for (int i = 0; i < Math.max(ours.size(), theirs.size()); i++) {
        if (i < Math.min(ours.size(), theirs.size()))
          comparison.pairs.add(new Alignment(first, second).pair(ours.get(i), theirs.get(i)));
        else
          comparison.notes.add(
              (i < ours.size() ? ours : theirs).get(i).tap()
                  + " of the "
                  + (i < ours.size() ? "first" : "second")
                  + " model has no partner.");
      }
    }
    if (comparison.pairs.isEmpty())
      throw new InputException(
          "The results have no taps on the same side. Run both with the same tap.");
    return comparison;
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

  /** The taps that found no partner. */
  public List<String> notes() {
    return Collections.unmodifiableList(notes);
  }

  /** Writes compare.json, each pair's arrays and, with descrambler-report, compare.html. */
  public void save(Path directory) {
    Staging.in(
        directory,
        staging -> {
          List<JsonObject> described = new ArrayList<>();
          for (Pair pair : pairs) {
            Path folder = Files.createDirectory(staging.folder().resolve(directory(pair)));
            Npy.write(pair.first().analysis().weights(), folder.resolve("first.npy"));
            Npy.write(pair.second().analysis().weights(), folder.resolve("second.npy"));
            Npy.write(pair.aligned(), folder.resolve("aligned.npy"));
            described.add(
                Json.with("layer", pair.first().tap().layer())
                    .with("otherLayer", pair.second().tap().layer())
                    .with("tap", pair.first().tap().side())
                    .with("raw", pair.raw())
                    .with("descrambled", pair.descrambled())
                    .with("similarity", pair.similarity())
                    .with("chance", pair.chance())
                    .with("directory", directory(pair))
                    .build());
          }
          for (Reporter reporter : Exporter.reporter(first.settings()).stream().toList())
            reporter.write(this, staging.folder()).forEach(first.settings().monitor::note);
          staging.publish(
              "compare.json",
              Json.with("format", FORMAT)
                  .with("pairs", described)
                  .with("notes", notes)
                  .with(
                      "provenance",
                      List.of(
                          ResultFile.describe(first.provenance()),
                          ResultFile.describe(second.provenance())))
                  .build(),
              Stream.concat(first.origin().files().stream(), second.origin().files().stream())
                  .toList());
          return directory;
        });
  }

  /** The folder, within a saved comparison, that holds a pair's files. */
  public static String directory(Pair pair) {
    return "compare-" + pair.first().directory();
  }
}
