package org.descrambler;

import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.descrambler.internal.analyse.RunOutcome;
import org.descrambler.internal.plan.Job;
import org.descrambler.internal.plan.Settings;
import org.descrambler.internal.save.SavedRotations;
import org.descrambler.spi.Criterion;
import org.descrambler.spi.InputException;
import org.descrambler.spi.Reference;
import org.descrambler.spi.Tap;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;

/** A matrix P for each of some taps, to apply again or to start a solver from. Immutable. */
public final class Rotations {
  final Map<Tap, DMatrixRMaj> matrices;

  /** Puts back the choices under which the rotations were found, so that they are scored alike. */
  final Consumer<Settings> choices;

  private Rotations(Map<Tap, DMatrixRMaj> matrices, Consumer<Settings> choices) {
    this.matrices = matrices;
    this.choices = choices;
  }

  /** Rotations of your own. The matrices are copied. */
  public static Rotations of(Map<Tap, DMatrixRMaj> matrices) {
    if (matrices.isEmpty())
      throw new InputException("No rotation was given. Give one for at least one tap.");
    Map<Tap, DMatrixRMaj> copies = new LinkedHashMap<>();
    matrices.forEach((tap, p) -> copies.put(tap, p.copy()));
    return new Rotations(copies, settings -> {});
  }

  static Rotations of(RunOutcome outcome) {
    Map<Tap, DMatrixRMaj> matrices = new LinkedHashMap<>();
    outcome.solved().forEach(tap -> matrices.put(tap.tap(), tap.p()));
    Settings used = outcome.job().settings();
    return new Rotations(
        matrices,
        choices(used.criterion, used.nextWeight, used.group)
            .andThen(
                axes(SavedRotations.axes(given(outcome), outcome.reference().stream().toList()))));
  }

  /** Reads a saved result, given its folder or its result.json. */
  public static Rotations load(Path saved) {
    SavedRotations read = SavedRotations.read(saved);
    return new Rotations(
        read.matrices(),
        choices(criterion(read), read.nextWeight(), read.group()).andThen(axes(read.axes())));
  }

  /** Null if the criterion's plug-in is absent now; the rotations serve all the same. */
  private static @Nullable Criterion criterion(SavedRotations read) {
    if (Criteria.all().stream().map(Criterion::name).noneMatch(read.criterion()::equals))
      return null;
    Criterion criterion = Criteria.named(read.criterion());
    for (Map.Entry<String, String> option : read.options().entrySet())
      criterion = criterion.with(option.getKey(), option.getValue());
    return criterion;
  }

  private static Consumer<Settings> choices(
      @Nullable Criterion criterion, double nextWeight, Group group) {
    return settings -> {
      if (criterion != null) settings.criterion = criterion;
      settings.criterionChosen = true;
      settings.nextWeight = nextWeight;
      settings.group = group;
    };
  }

  private static List<Quantity> given(RunOutcome outcome) {
    Settings used = outcome.job().settings();
    if (used.inputAxis == null && used.outputAxis == null) return List.of();
    return Stream.of(outcome.schema().get().input(), outcome.schema().get().output())
        .flatMap(Optional::stream)
        .toList();
  }

  /** An axis that is chosen anew wins. */
  private static Consumer<Settings> axes(Map<Reference.Kind, Axis> saved) {
    return settings -> {
      if (settings.inputAxis == null) settings.inputAxis = saved.get(Reference.Kind.INPUT);
      if (settings.outputAxis == null) settings.outputAxis = saved.get(Reference.Kind.OUTPUT);
    };
  }

  public List<Tap> taps() {
    return List.copyOf(matrices.keySet());
  }

  /** A copy of one tap's P. */
  public DMatrixRMaj get(Tap tap) {
    return Job.rotation(matrices, tap).copy();
  }
}
