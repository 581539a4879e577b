package org.descrambler.internal.plan;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.function.Consumer;
import org.descrambler.Axis;
import org.descrambler.Group;
import org.descrambler.ReportLevel;
import org.descrambler.Solver;
import org.descrambler.internal.criteria.Smoothness;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.Monitor;
import org.descrambler.spi.Reference;
import org.descrambler.spi.SampleSource;
import org.descrambler.spi.Side;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** The choices of a run. Changed only in a fresh copy, before that is shared. */
public final class Settings implements Cloneable {
  public List<String> layers = List.of();
  public Set<Side> sides = Set.of();
  public List<Tap> taps = List.of();
  public Criterion criterion = new Smoothness(Map.of());
  public Solver solver = Solver.AUTO;
  public Group group = Group.ROTATION;
  public double nextWeight = 1;
  public int iterations = 10_000;
  public Duration timeLimit = Duration.ofSeconds(Long.MAX_VALUE);
  public Map<Tap, DMatrixRMaj> initial = Map.of();
  public Map<Tap, DMatrixRMaj> supplied = Map.of();
  public boolean control = true;
  public boolean uses;

  /** How hard to search for an equation; 0 for not at all. */
  public int effort;

  /** Whether only the model's function is wanted, so that no layer is tapped. */
  public boolean noTaps;

  /** The numbers from 1 of the samples whose predictions are to be explained. */
  public List<Long> rowNumbers = List.of();

  /** Other rows whose predictions are to be explained. */
  public List<SampleSource> rows = List.of();

  public boolean mustExport;
  public boolean expose;
  public boolean preserveNames;

  /** The R² that a reduced model must keep, if one is wanted. */
  public OptionalDouble keep = OptionalDouble.empty();

  public ReportLevel report = ReportLevel.FULL;

  /** Whether the user chose these, so that other defaults leave them alone. */
  public boolean criterionChosen;

  public boolean reportChosen;
  public boolean usesChosen;
  public boolean effortChosen;

  /** The input that marks padding, or "none"; null for the default. */
  public @Nullable String mask;

  public @Nullable Axis inputAxis;
  public @Nullable Axis outputAxis;

  /** By the name of an input, those of its values. */
  public Map<String, List<String>> columnNames = Map.of();

  /** The SHA-256 of each of the model's files, as they were when it was loaded. */
  public Map<String, String> modelHashes = Map.of();

  public int threads = Runtime.getRuntime().availableProcessors();
  public Monitor monitor = Monitor.NONE;
  public @Nullable List<String> command;

  public Settings with(Consumer<Settings> change) {
    try {
      Settings copy = (Settings) clone();
      change.accept(copy);
      return copy;
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }

  /** The effort that the user chose, or else a default. */
  public int effortOr(int usual) {
    return effortChosen ? effort : usual;
  }

  /** Asks for the moments alone, with this criterion's reference. */
  public void passOnly(Criterion plain) {
    criterion = plain;
    mustExport = true;
    uses = false;
    effort = 0;
    rowNumbers = List.of();
    rows = List.of();
    solver = Solver.AUTO;
    group = Group.ROTATION;
    initial = Map.of();
    supplied = Map.of();
    keep = OptionalDouble.empty();
  }

  /** Asks for nothing but the samples and the model's function. */
  public void untap() {
    noTaps = true;
    uses = false;
    keep = OptionalDouble.empty();
    rowNumbers = List.of();
    rows = List.of();
  }

  /** Whether the user named the layers, so that one which cannot be tapped is an error. */
  public boolean namesLayers() {
    return !layers.isEmpty() || !taps.isEmpty();
  }

  /** Whether the model is to be run as a function of its columns. */
  public boolean asksTheModel() {
    return uses || effort > 0 || noTaps || explainsRows();
  }

  public boolean explainsRows() {
    return !rows.isEmpty() || !rowNumbers.isEmpty();
  }

  /** Whether a run has something to give even if no layer can be descrambled. */
  boolean needsNoExport() {
    return asksTheModel() && !mustExport && !namesLayers() && !keepsNames() && keep.isEmpty();
  }

  /** The output that the criterion's options name. */
  public Optional<String> chosenOutput() {
    return criterion
        .reference()
        .filter(own -> own.kind() == Reference.Kind.OUTPUT)
        .map(Reference::name);
  }

  /** Whether the criterion reads more than the weights. */
  public boolean needsData() {
    return criterion.needs() != Criterion.Needs.WEIGHTS;
  }

  /**
   * Whether each name in the export must give what it gave before. Exposed signals have names of
   * their own.
   */
  public boolean keepsNames() {
    return preserveNames || expose;
  }

  /** The choices that shape the result, as the command line spells them. */
  public List<String> flags() {
    List<String> flags = new ArrayList<>();
    if (!noTaps) addLayerFlags(flags);
    else chosenOutput().ifPresent(name -> flags.addAll(List.of("--output", name)));
    if (inputAxis != null) flags.addAll(List.of("--input-axis", inputAxis.toString()));
    if (outputAxis != null) flags.addAll(List.of("--output-axis", outputAxis.toString()));
    if (noTaps) return flags;
    if (mask != null) flags.addAll(List.of("--mask", mask));
    if (!control) flags.add("--no-control");
    if (expose) flags.add("--expose");
    if (preserveNames) flags.add("--preserve-names");
    keep.ifPresent(share -> flags.addAll(List.of("--keep", Double.toString(share))));
    return flags;
  }

  private void addLayerFlags(List<String> flags) {
    layers.forEach(layer -> flags.addAll(List.of("--layer", layer)));
    Side side = sides.contains(Side.POST) ? Side.POST : Side.PRE;
    flags.addAll(List.of("--tap", sides.size() > 1 ? "both" : side.toString()));
    flags.addAll(List.of("--criterion", criterion.name()));
    criterion
        .options()
        .forEach((name, value) -> flags.addAll(List.of("--option", name + "=" + value)));
    flags.addAll(List.of("--solver", solver.name().toLowerCase(Locale.ROOT)));
    flags.addAll(List.of("--group", group.name().toLowerCase(Locale.ROOT)));
    flags.addAll(List.of("--next-weight", Double.toString(nextWeight)));
    flags.addAll(List.of("--max-iterations", Integer.toString(iterations)));
    if (timeLimit.toSeconds() < Long.MAX_VALUE)
      flags.addAll(List.of("--time-limit", Double.toString(timeLimit.toMillis() / 1000.0)));
  }
}
