package org.descrambler;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.descrambler.data.Npy;
import org.descrambler.internal.analyse.Agreement;
import org.descrambler.internal.analyse.EnsembleStep;
import org.descrambler.internal.analyse.WeightAlignment;
import org.descrambler.internal.ensemble.EnsembleFindings;
import org.descrambler.internal.ensemble.MemberNames;
import org.descrambler.internal.files.StagedOutput;
import org.descrambler.internal.save.EnsembleJson;
import org.descrambler.internal.save.ResultFile;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Network;
import org.descrambler.spi.Side;
import org.descrambler.support.Json;
import org.ejml.data.DMatrixRMaj;

/**
 * Several models of one task: how far they agree as an {@link Ensemble}, and the descrambled
 * weights of the first two, paired tap by tap in the order of their layers, and aligned.
 */
public final class Comparison {
  private static final int FORMAT = 1;
  private static final int MOST_MEMBERS = 32;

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
  private final List<Result> members;
  private final List<String> names;
  private final Optional<EnsembleFindings> ensemble;

  /** Takes how hard to search for the members' equation. */
  Comparison(List<Result> members, int effort) {
    this.members = members;
    first = members.get(0);
    second = members.get(1);
    names = names(members.stream().map(Result::network).toList());
    pairUp();
    ensemble = ensemble(effort);
    agreement = Agreement.of(first.outcome, second.outcome);
  }

  /** Runs some models, of which only the first two are descrambled. A refusal names its model. */
  static Comparison of(List<Descrambler> models, Function<Descrambler, Result> run) {
    if (models.size() < 2 || models.size() > MOST_MEMBERS)
      throw new InputException(
          "A comparison takes 2 to %s models, and not %s. Give that many.",
          MOST_MEMBERS, models.size());
    List<String> names = names(models.stream().map(Descrambler::network).toList());
    List<Result> results = new ArrayList<>();
    for (Descrambler model : models) {
      try {
        results.add(run.apply(model.asMember(results.size() < 2)));
      } catch (InputException e) {
        String advice = results.isEmpty() ? "" : " All compared models must take the same columns.";
        throw new InputException("%s: %s%s", names.get(results.size()), e.spelling(), advice, e);
      }
    }
    return new Comparison(List.copyOf(results), models.get(0).settings.effortOr(1));
  }

  private static List<String> names(List<Network> networks) {
    return MemberNames.of(networks.stream().map(own -> own.files().stream().findFirst()).toList());
  }

  /** Two models whose functions do not compare still have weights that do. */
  private Optional<EnsembleFindings> ensemble(int effort) {
    if (members.stream().anyMatch(own -> !own.outcome.job().settings().uses) && !pairs.isEmpty())
      return Optional.empty();
    try {
      return Optional.of(
          EnsembleStep.run(members.stream().map(own -> own.outcome).toList(), names, effort));
    } catch (InputException e) {
      if (members.size() > 2 || pairs.isEmpty()) throw e;
      notes.add(e.withFlags());
      return Optional.empty();
    }
  }

  private void pairUp() {
    for (int k = 0; k < 2; k++) {
      Optional<String> why = members.get(k).undescrambled();
      if (why.isEmpty()) continue;
      notes.add("No weights are compared. %s: %s".formatted(names.get(k), why.get()));
      return;
    }
    for (Side side : Side.values()) pairUp(taps(first, side), taps(second, side));
    if (pairs.isEmpty())
      throw new InputException(
          "One result is of values before the activations, and the other of values after them. Run both on the same side.");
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

  /** The results of all the models. Only the first two have taps. */
  public List<Result> members() {
    return members;
  }

  /** The name of each member's file, with its folders where names are alike. */
  public List<String> names() {
    return List.copyOf(names);
  }

  /**
   * How far all the members agree. It is empty for two results without {@link Result#uses}; and for
   * two of other columns or outputs, which one of the {@link #notes} then says.
   */
  public Optional<Ensemble> ensemble() {
    return ensemble.map(Ensemble::new);
  }

  /** The taps of the first two models; none if either has no layer that can be descrambled. */
  public List<Pair> pairs() {
    return Collections.unmodifiableList(pairs);
  }

  /**
   * Whether the first two models learned the same, in a sentence, followed by the numbers behind
   * that. With more models, the {@link Ensemble#sentences} on all of them come before it.
   */
  public String verdict() {
    if (members.size() == 2) return agreement.sentence();
    return String.join(" ", ensemble.orElseThrow().sentences())
        + " "
        + agreement.sentence().replace("The two models", "The first two models");
  }

  /** R² between the first two models' main outputs; empty if those cannot be compared. */
  public OptionalDouble outputAgreement() {
    return agreement.outputs();
  }

  /**
   * The cosine between the first two models' responses, with each input counted by its standard
   * deviation; empty unless both results have {@link Result#uses} of one shape.
   */
  public OptionalDouble responseAgreement() {
    return agreement.responses();
  }

  /** The taps that found no partner, and whatever else could not be compared. */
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
    for (Reporter reporter : Result.reporter(first.reportLevel(), monitor).stream().toList())
      reporter.write(this, staging.folder()).forEach(monitor::note);
    List<Json.Members> provenance =
        Stream.of(first, second).map(Result::provenance).map(ResultFile::describe).toList();
    Json.Members manifest =
        Json.with("format", FORMAT)
            .with("verdict", verdict())
            .with("outputAgreement", outputAgreement())
            .with("responseAgreement", responseAgreement())
            .with("members", IntStream.range(0, members.size()).mapToObj(this::describe).toList())
            .with("ensemble", ensemble.map(EnsembleJson::describe))
            .with("pairs", described)
            .with("notes", notes);
    List<Path> inputs = members.stream().flatMap(own -> own.origin.files().stream()).toList();
    staging.publish("compare.json", manifest.with("provenance", provenance).build(), inputs);
    return this;
  }

  private Json.Members describe(int member) {
    Result own = members.get(member);
    return EnsembleJson.member(names.get(member), own.outcome, own.provenance(), ensemble);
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
